import type { DatabaseError, Message } from '../database.js';

const numbersByKind: [DatabaseError['kind'], number[]][] = [
  ['DUPLICATE', [2601, 2627]],
  ['FOREIGN_KEY', [547]],
  ['NOT_NULL', [515]],
  ['TOO_LONG', [2628, 8152]],
  // A parameter that has no default was left out, which happens where the source can't be read.
  ['badInput', [201]],
  ['openTransaction', [266]],
  // A deadlock, and the errors for which Azure SQL advises a retry.
  ['transient', [1205, 615, 926, 4060, 4221, 10928, 10929, 40197, 40501, 40613, 49918, 49919, 49920]],
];

const kinds = new Map(numbersByKind.flatMap(([kind, numbers]) => numbers.map((number) => [number, kind])));

/** Babelfish gives numbers from here to PostgreSQL's errors that have none in SQL Server. */
const unmapped = 33_557_097;

export function toDatabaseError(message: Message): DatabaseError {
  const number = message.number ?? 0;
  let kind = kinds.get(number) ?? (number >= 50000 && number !== unmapped ? 'raised' : 'system');
  // The two share a number. The keyword is not translated, and stands before any quoted name.
  if (number === 547 && /^[^"]*\bCHECK\b|violates check/.test(message.text)) kind = 'CHECK';
  // XML that doesn't parse.
  if (number >= 9400 && number < 9500) kind = 'badInput';
  return { ...message, kind };
}

export const openTransaction: DatabaseError = {
  kind: 'openTransaction',
  text: 'The procedure changed the transaction count.',
  number: 266,
  severity: 16,
  state: 2,
};
