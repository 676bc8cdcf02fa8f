// Splits a request's calls to one procedure into batches.
import type { Call, PendingCalls } from './pending-calls.js';

/** Calls of one request that can go to the database in one round trip. */
export interface Batch {
  pending: PendingCalls;
  calls: Call[];
  /** Which parameters its calls give: `+-` where they give the first, and leave the second to its default. */
  signature: string;
  /** While it is on offer for a shared trip, the key of those that it could go with. */
  offerKey?: string;
}

/** One SQL text runs all of a batch's calls, so they must give the same parameters. */
export function batchesOf(pending: PendingCalls, batchSize: number): Batch[] {
  const batches: Batch[] = [];
  const filling = new Map<string, Batch>();
  for (const call of pending.calls) {
    let signature = '';
    for (const value of call.args) signature += value === undefined ? '-' : '+';
    let batch = filling.get(signature);
    if (!batch || batch.calls.length === batchSize) {
      batch = { pending, calls: [], signature };
      filling.set(signature, batch);
      batches.push(batch);
    }
    batch.calls.push(call);
  }
  return batches;
}
