// WHERE and ORDER BY, for rows that procql has read.

import type { Comparison, Condition, Ordering, PageQuery, SortKey } from '../../database/page-query.js';
import { compareCodeUnits } from '../../values/compare.js';
import type { Row } from '../../values/values.js';

const passes: Record<Comparison, (difference: number) => boolean> = {
  eq: (difference) => difference === 0,
  ne: (difference) => difference !== 0,
  lt: (difference) => difference < 0,
  lte: (difference) => difference <= 0,
  gt: (difference) => difference > 0,
  gte: (difference) => difference >= 0,
};

/** As in SQL, NULL meets no condition but `isNull`. */
export function rowTest({ conditions }: PageQuery, ordering: Ordering): (row: Row) => boolean {
  const tests = conditions.map((condition) => {
    const { field } = condition.column;
    if (condition.operator === 'isNull') return (row: Row) => (row[field] === null) === condition.value;
    const test = valueTest(condition, ordering);
    return (row: Row) => row[field] !== null && test(row[field]);
  });
  return (row) => tests.every((test) => test(row));
}

function valueTest(
  { column, operator, value }: Exclude<Condition, { operator: 'isNull' }>,
  ordering: Ordering,
): (cell: unknown) => boolean {
  if (operator === 'contains') {
    const search = ordering.searchFor(value, column);
    return (cell) => search(String(cell));
  }
  const compare = ordering.comparerOf(column);
  if (operator !== 'in') return (cell) => passes[operator](compare(cell, value));

  // A long list is searched for each of many rows, so it is searched by halves.
  const sorted = value.toSorted(compare);
  return (cell) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const difference = compare(cell, sorted[middle]);
      if (difference === 0) return true;
      if (difference < 0) high = middle;
      else low = middle + 1;
    }
    return false;
  };
}

/**
 * Only rows that are alike in every way are equal. So each row has one place, and is on one page, in whatever
 * order the procedure sends them from one call to the next.
 */
export function rowOrder({ order, tieBreakers }: PageQuery, ordering: Ordering): (a: Row, b: Row) => number {
  const keys = [...order, ...tieBreakers.map((column) => ({ column, descending: false }))];
  const comparers = keys.map((key) => keyOrder(key, ordering));
  return (a, b) => {
    for (const compare of comparers) {
      const difference = compare(a, b);
      if (difference !== 0) return difference;
    }
    return compareCodeUnits(JSON.stringify(a), JSON.stringify(b));
  };
}

function keyOrder({ column, descending }: SortKey, ordering: Ordering): (a: Row, b: Row) => number {
  const compare = ordering.comparerOf(column);
  const direction = descending ? -1 : 1;
  const placeOfNull = ordering.nullsFirst ? -1 : 1;
  // An Error stands for a value that can't be read, which breaks a tie as NULL does.
  const isMissing = (value: unknown) => value === null || value === undefined || value instanceof Error;
  return (rowA, rowB) => {
    const a = rowA[column.field];
    const b = rowB[column.field];
    if (!isMissing(a) && !isMissing(b)) return direction * compare(a, b);
    return direction * placeOfNull * (Number(isMissing(a)) - Number(isMissing(b)));
  };
}
