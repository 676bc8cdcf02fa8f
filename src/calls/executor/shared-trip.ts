// Makes one round trip for several requests, and sends each alone if that goes badly.
import type { RawResult } from '../../database/database.js';
import type { Batch } from './batches.js';
import { unanswered } from './pending-calls.js';
import { type Destination, roundTrip } from './round-trip.js';

/** How long requests wait for a trip that they share, before each goes alone. */
const patienceMs = 25;

export interface Fallback {
  /** Queues the batches again, each for a trip of its own. */
  sendAlone(batches: Batch[]): void;
  /** Whether to stop the trip, so that its connection's place goes to one of these. */
  shouldCancelFor(batches: Batch[]): boolean;
}

/**
 * Tries the batches of several requests in one round trip. Only prompt, ordinary results are taken from it.
 * If it is slow or fails, there is no telling whose fault that is, so each request makes its calls again alone.
 */
export async function runSharedTrip(destination: Destination, batches: Batch[], fallback: Fallback) {
  let isSplit = false;
  let isTrusted = true;
  let stopTimer = () => {};

  function split(): void {
    stopTimer();
    const open = batches.filter(({ calls }) => unanswered(calls).length > 0);
    if (!isSplit && open.length > 0) fallback.sendAlone(open);
    isSplit = true;
  }

  // A late trip may yet answer first, so it is stopped only when its connection is needed.
  function losePatience(cancel: () => void): void {
    split();
    stopTimer = after(patienceMs, () => {
      if (fallback.shouldCancelFor(batches)) cancel();
    });
  }

  const calls = batches.flatMap((batch) => batch.calls);
  await roundTrip(destination, calls, {
    onSent(cancel) {
      stopTimer = after(patienceMs, () => losePatience(cancel));
    },
    onResult(call, result) {
      // An error that we don't know may have cost a marker, and a later result would then be another caller's.
      isTrusted &&= isOrdinary(result);
      if (isTrusted) call.pending.answer(call, result);
    },
    onDone: split,
  }).catch(split);
}

function isOrdinary({ exceeded, errors }: RawResult): boolean {
  return !exceeded && !errors.some(({ kind }) => kind === 'transient' || kind === 'system');
}

/** Like setTimeout, but a reply that arrived while the process was busy is read first. Returns a way to stop it. */
function after(milliseconds: number, act: () => void): () => void {
  let immediate: NodeJS.Immediate | undefined;
  const timeout = setTimeout(() => {
    immediate = setImmediate(act);
  }, milliseconds);
  return () => {
    clearTimeout(timeout);
    clearImmediate(immediate);
  };
}
