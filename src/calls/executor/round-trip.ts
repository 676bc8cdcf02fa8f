// Sends calls to the database once, and hands each result to its call. retries.ts decides whether to send again.
import type { Limits } from '../../config/limits.js';
import type { Connection, Database, RawResult, Trip } from '../../database/database.js';
import type { Amount } from '../../database/meter.js';
import { Failure } from '../../failure.js';
import type { ServedProcedure } from '../../plan/plan.js';
import { isParsedAsJson } from '../shaping.js';
import { runInTransaction } from './own-transaction.js';
import { type Call, unanswered, type Watcher } from './pending-calls.js';

/** Where round trips go. */
export interface Destination {
  database: Database;
  limits: Limits;
  /** Told of each round trip, once it is over. */
  onTrip(served: ServedProcedure, milliseconds: number, callsMade: number): void;
}

export interface TripOptions {
  /** What the caller has read so far. Without it, the trip has a request's limits to itself. */
  read?: Amount;
  /** Told as the calls leave, with a way to stop them. */
  onSent?(cancel: () => void): void;
  /** Gets each call that was made. An error can end a trip before its later calls. */
  onResult(call: Call, result: RawResult): void;
  /** Told when the results are in, before the connection is cleaned. */
  onDone?(): void;
}

/** A cancel costs its connection, so a trip that nobody waits for has this long to end by itself. */
const graceMs = 1000;

/**
 * It has longer if another trip has made the same calls, as after a late shared trip. They are then known to end, and
 * this one may be slow only because its connection is new. Cancelling it would make the next one new again.
 */
const repeatGraceMs = 10_000;

/** Takes a connection, and makes those of the calls that are still unanswered. Rejects if the connection fails. */
export async function roundTrip(
  destination: Destination,
  wanted: Call[],
  options: TripOptions,
): Promise<void> {
  const connection = await destination.database.connect();
  try {
    const calls = unanswered(wanted);
    const results = await sendCalls(destination, connection, calls, options);
    for (const [at, call] of calls.entries()) {
      const result = results[at];
      if (result) options.onResult(call, result);
    }
    options.onDone?.();
  } finally {
    await connection.release();
  }
}

/** Makes the calls on a connection that is already held. A result may be missing, as in `Connection.run`. */
export async function sendCalls(
  { limits, onTrip }: Destination,
  connection: Connection,
  calls: Call[],
  { read, onSent }: Pick<TripOptions, 'read' | 'onSent'>,
): Promise<RawResult[]> {
  const [first] = calls;
  if (!first) return [];
  const { served, isInTransaction, page } = first.pending;
  const trip: Trip = {
    procedure: served.procedure,
    calls: calls.map(({ args }) => args),
    contexts: calls.map(({ pending }) => pending.context),
    limits,
    read,
    page,
    isJson: (column) => isParsedAsJson(served, column),
    hasPayload: served.payload !== undefined,
    isReadOnly: served.isReadOnly,
  };
  const isUnwanted = () => calls.every((call) => call.answer);
  const stopWatching = cancelOnceUnwanted(connection, calls, isUnwanted);
  for (const { pending } of calls) pending.wasSent = true;
  onSent?.(() => connection.cancel());

  const start = performance.now();
  let results: RawResult[] = [];
  try {
    results =
      served.config.transaction && !isInTransaction
        ? [await runInTransaction(connection, trip, served.rules, isUnwanted)]
        : await connection.run(trip);
    return results;
  } finally {
    stopWatching();
    onTrip(served, performance.now() - start, results.length);
  }
}

/** The function returned stops watching. */
function cancelOnceUnwanted(connection: Connection, calls: Call[], isUnwanted: () => boolean): () => void {
  let grace: NodeJS.Timeout | undefined;
  const watcher: Watcher = (isUrgent) => {
    if (!isUnwanted()) return;
    if (isUrgent) return connection.cancel();
    const isRepeat = calls.every(({ answer }) => !(answer instanceof Failure));
    grace ??= setTimeout(() => connection.cancel(), isRepeat ? repeatGraceMs : graceMs);
  };
  const watched = new Set(calls.map(({ pending }) => pending));
  for (const { watchers } of watched) watchers.add(watcher);
  return () => {
    clearTimeout(grace);
    for (const { watchers } of watched) watchers.delete(watcher);
  };
}
