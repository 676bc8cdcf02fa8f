const printCell = (cell) =>
  typeof cell === 'number' ? Number(cell.toPrecision(3)).toLocaleString('en') : cell;

export const printRow = (...cells) => console.log(`| ${cells.map(printCell).join(' | ')} |`);

export function printHead(...titles) {
  printRow(...titles);
  console.log(`|${'---|'.repeat(titles.length)}`);
}
