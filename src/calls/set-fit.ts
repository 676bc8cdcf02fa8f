// Compares the columns of one sent result set with those of one expected set. set-matching.ts chooses among them.

import type { SentColumn } from '../database/database.js';
import { looseName } from '../plan/matching.js';
import type { ExpectedSet, ValueField } from '../plan/plan.js';
import type { Row } from '../values/values.js';

/** How near the columns of a sent set are to those of an expected one. */
export interface Fit {
  expected: ExpectedSet;
  /** How many columns only one of the two has. */
  unshared: number;
  isRetyped: boolean;
  /** They are in another order, or spelt with other underscores. */
  isMoved: boolean;
  /** For each expected column, its position in the sent set, or -1. */
  positions: number[];
  /** Present if each expected column was sent, with its type. */
  toRow?: (cells: unknown[]) => Row;
}

/** Undefined if the two are not even alike. */
export function fitOf(expected: ExpectedSet, sent: SentColumn[]): Fit | undefined {
  const { format, columns } = expected;
  if (format) {
    const documentColumn = format === 'xml' ? 'xml' : 'json';
    const isDocument = sent.length === 1 && sent.every(({ name }) => looseName(name) === documentColumn);
    return isDocument
      ? { expected, unshared: 0, isRetyped: false, isMoved: false, positions: [0] }
      : undefined;
  }
  const positions = positionsOf(columns, sent);
  const shared = positions.filter((position) => position >= 0).length;
  const missing = columns.length - shared;
  const added = sent.length - shared;
  const hasHalfAndNoOthers = added === 0 && shared >= missing;
  const sharesMost = shared > missing && shared > added;
  if (missing > 0 && !hasHalfAndNoOthers && !sharesMost) return undefined;

  const unshared = missing + added;
  const isRetyped = columns.some(
    ({ scalar }, at) => scalar !== (sent[positions[at] ?? -1]?.scalar ?? scalar),
  );
  const isMoved =
    unshared === 0 && columns.some(({ source }, at) => lowerCase(source) !== sent[at]?.name.toLowerCase());
  const toRow = missing > 0 || isRetyped ? undefined : compileRowMaker(columns, positions);
  return { expected, unshared, isRetyped, isMoved, positions, toRow };
}

/** Negative if `one` is nearer. Names count before types, and types before order. */
export function compareFits(one: Fit, other: Fit): number {
  return (
    one.unshared - other.unshared ||
    Number(one.isRetyped) - Number(other.isRetyped) ||
    Number(one.isMoved) - Number(other.isMoved)
  );
}

export function hasSameColumns({ unshared, isRetyped }: Fit): boolean {
  return unshared === 0 && !isRetyped;
}

function positionsOf(columns: ValueField[], sent: SentColumn[]): number[] {
  const sources = columns.map(({ source }) => source);
  const countBy = (fold: (name: string) => string) => new Set(sources.map(fold)).size;
  // Underscores are passed over, unless they are all that tells two columns apart.
  const fold = countBy(looseName) < countBy(lowerCase) ? lowerCase : looseName;
  const [expected, names] = [sources.map(fold), sent.map(({ name }) => fold(name))];
  const inOrder = names.length === expected.length && names.every((name, at) => name === expected[at]);
  // Once columns have moved, only a name that is there exactly once says which column it is.
  const isUnique = (list: string[], name: string) => list.indexOf(name) === list.lastIndexOf(name);
  return expected.map((name, at) => {
    if (inOrder) return at;
    return name && isUnique(names, name) && isUnique(expected, name) ? names.indexOf(name) : -1;
  });
}

const lowerCase = (name: string) => name.toLowerCase();

/** An object literal gives all rows one hidden class, which is several times as fast as a loop. */
function compileRowMaker(columns: ValueField[], positions: number[]): (cells: unknown[]) => Row {
  const properties = columns.map(({ name }, at) => `${JSON.stringify(name)}: cells[${positions[at]}]`);
  return new Function('cells', `return { ${properties.join(', ')} };`) as (cells: unknown[]) => Row;
}
