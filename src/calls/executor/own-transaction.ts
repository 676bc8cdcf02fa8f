// A procedure with `transaction: true`: each call is committed or undone by itself.
import { type Connection, emptyResult, type RawResult, type Trip } from '../../database/database.js';
import { firstCallOf } from '../../database/session-context.js';
import type { ErrorRule } from '../../plan/plan.js';

/** Whether a call has ended in a way that undoes its transaction: with an error of any kind. */
export function hasGoneWrong({ returnCode, errors }: RawResult, rules: ErrorRule[]): boolean {
  return returnCode === null || errors.length > 0 || rules.some((rule) => rule.returnCode === returnCode);
}

/** After a rollback, a call's rows and outputs would speak of writes that no longer exist. */
export function withoutWrites(result: RawResult): RawResult {
  return { ...result, sets: [], outputs: [], rowsAffected: [] };
}

/** Makes the trip's first call in a transaction of its own. */
export async function runInTransaction(
  connection: Connection,
  trip: Trip,
  rules: ErrorRule[],
  isUnwanted: () => boolean,
): Promise<RawResult> {
  await connection.begin(trip.procedure);
  const [result = emptyResult()] = isUnwanted() ? [] : await connection.run(firstCallOf(trip));
  if (hasGoneWrong(result, rules) || isUnwanted()) {
    await connection.rollback();
  } else {
    const refusal = await connection.commit();
    if (!refusal) return result;
    result.errors.push(refusal);
    // The procedure knows that it rolled back, so what it says still holds.
    if (refusal.kind === 'lostTransaction') return result;
  }
  return withoutWrites(result);
}
