// The part of a batch that sets the session context: once, or before each call where the callers differ.
import type { Trip } from '../database.js';
import { hasOneContext } from '../session-context.js';
import type { Bound } from './channel.js';
import { cellSize, Packing, unpackSql } from './packing.js';

/** The longest text that the session context takes. A variable would cut a longer one, where the server refuses it. */
const longestClaim = 4000;
const claimType = `nvarchar(${longestClaim})`;

/** Ends the names of the parameters that hold packed claims. */
const suffix = 'OfClaims';

/** Half of a surrogate pair could join the next caller's claim, and shift where all the later ones start. */
export function canPackClaims({ contexts }: Trip): boolean {
  const isPackable = (value: string) => value.length <= longestClaim && !/\p{Surrogate}/u.test(value);
  return contexts.flat().every(([, value]) => value === null || isPackable(value));
}

export function claimParameters(trip: Trip, countsCodePoints: boolean): Bound[] {
  const [first = []] = trip.contexts;
  const keyAt = (key: string, at: number): Bound => ({ name: `key${at}`, type: 'nvarchar', value: key });
  if (hasOneContext(trip)) {
    return first.flatMap(([key, value], at): Bound[] => [
      keyAt(key, at),
      { name: `claim${at}`, type: 'nvarchar', value },
    ]);
  }
  const packing = new Packing(countsCodePoints);
  for (const context of trip.contexts) for (const [, value] of context) packing.add(value);
  return [...first.map(([key], at) => keyAt(key, at)), ...packing.parameters(suffix)];
}

/** The lines that begin the batch, and those that begin each turn of its loop. */
export function setClaimsSql(trip: Trip): { once: string[]; beforeEach: string[] } {
  const [keys = []] = trip.contexts;
  const setKeys = keys.map((_, at) => `EXEC sys.sp_set_session_context @key${at}, @claim${at};`);
  if (hasOneContext(trip)) return { once: orEndBatch(setKeys), beforeEach: [] };

  const row = `@call * ${keys.length * cellSize} + 1`;
  const unpack = keys.map((_, at) => `SET @claim${at} = ${unpackSql(row, at, claimType, suffix)};`);
  return {
    once: keys.map((_, at) => `DECLARE @claim${at} ${claimType};`),
    beforeEach: orEndBatch([...unpack, ...setKeys]),
  };
}

/** Some failures to set a key would let the batch go on, under the last caller's identity. */
function orEndBatch(statements: string[]): string[] {
  return statements.length > 0 ? ['BEGIN TRY', ...statements, 'END TRY BEGIN CATCH THROW; END CATCH;'] : [];
}
