import { setTimeout as sleep } from 'node:timers/promises';
import { qualifiedName } from '../../catalog/catalog.js';
import { messageOf } from '../../error-message.js';
import { cutShort, Failure } from '../../failure.js';
import type { Batch } from './batches.js';
import { type PendingCalls, unanswered } from './pending-calls.js';
import { type Destination, roundTrip } from './round-trip.js';

const retryDelaysMs = [0, 100, 400, 1600];

/**
 * Makes round trips of at most `callsPerTrip` until each of the batch's calls has its answer. A query is made again
 * after a lost connection or a transient error, such as a deadlock. A mutation is never sent twice.
 */
export async function runWithRetries(
  destination: Destination,
  batch: Batch,
  callsPerTrip: number,
): Promise<void> {
  const { pending } = batch;
  const isQuery = pending.served.kind === 'query';
  const delays = isQuery ? [...retryDelaysMs] : [];

  for (let calls = unanswered(batch.calls); calls.length > 0; calls = unanswered(calls)) {
    const mayRetry = delays.length > 0;
    let mustRetry = false;
    try {
      await roundTrip(destination, calls.slice(0, callsPerTrip), {
        // A mutation gets limits of its own, so that what its request has already read can't cancel it halfway.
        read: isQuery ? pending.caller.budget.read : undefined,
        onResult(call, result) {
          if (mayRetry && result.errors.some(({ kind }) => kind === 'transient')) mustRetry = true;
          else pending.answer(call, result);
        },
      });
    } catch (error) {
      if (mayRetry && !isBug(error)) mustRetry = true;
      else {
        const failure = failureFor(pending, error);
        for (const call of calls) pending.answer(call, failure);
      }
    }
    if (mustRetry && unanswered(calls).length > 0) await sleep((delays.shift() ?? 0) * (0.5 + Math.random()));
  }
}

/** The drivers report a connection's faults with classes of their own, or with a code. */
function isBug(error: unknown): error is Error {
  return (error instanceof TypeError || error instanceof RangeError) && !('code' in error);
}

/** Why calls failed, where a round trip for them was rejected with this error. */
export function failureFor({ served, wasSent, mayHaveWritten }: PendingCalls, error: unknown): Failure {
  const procedure = qualifiedName(served.procedure);
  if (isBug(error)) {
    const log = { procedure, cause: error.stack };
    return cutShort('INTERNAL_SERVER_ERROR', `${served.field} met an unexpected error`, mayHaveWritten, {
      log,
    });
  }
  const log = { procedure, cause: messageOf(error) };
  const event = wasSent ? 'The connection to the database was lost' : 'The database cannot be reached';
  if (mayHaveWritten) return cutShort('UNAVAILABLE', event, true, { log });
  return new Failure('UNAVAILABLE', `${event}. Nothing was changed.`, { log });
}
