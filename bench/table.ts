const printCell = (cell) =>
  typeof cell === 'number' ? Number(cell.toPrecision(3)).toLocaleString('en') : cell;

export const printRow = (...cells) => console.log(`| ${cells.map(printCell).join(' | ')} |`);

export function printHead(...titles) {
  printRow(...titles);
  console.log(`|${'---|'.repeat(titles.length)}`);
}

export const percentile = (numbers, part) =>
  numbers.toSorted((a, b) => a - b)[Math.floor(part * numbers.length)];

export const median = (numbers) => percentile(numbers, 0.5);

/** Such as `3.5 (3.2–3.9)`: the median, and then the least and the most. */
export function withRange(numbers, print = printCell) {
  return `${print(median(numbers))} (${print(Math.min(...numbers))}–${print(Math.max(...numbers))})`;
}
