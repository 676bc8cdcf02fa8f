// The executor of every call that is outside a transaction.
import { type Limits, limitExceeded } from '../../config/limits.js';
import type { Database } from '../../database/database.js';
import type { Telemetry } from '../../telemetry/telemetry.js';
import { type Batch, batchesOf } from './batches.js';
import { FairQueue } from './fair-queue.js';
import type { PendingCalls } from './pending-calls.js';
import { runWithRetries } from './retries.js';
import type { Destination } from './round-trip.js';
import { runSharedTrip } from './shared-trip.js';
import { Sharing } from './sharing.js';

/**
 * Stopping a late shared trip costs its connection, and a new connection's first trip is late too. Without a gap
 * between them, a busy database would be kept busy with logins.
 */
const cancelSpacingMs = 10_000;

export interface PooledOptions {
  limits: Limits;
  telemetry: Telemetry;
  /** Whether a round trip may carry several calls. */
  batch: boolean;
  /** Whether those may be of several requests. */
  share: boolean;
}

/** A transaction's claim to a connection, which it keeps until the promise from `hold` resolves. */
interface Reservation {
  pending: PendingCalls;
  hold(): Promise<void>;
}

/** Takes calls to one database, on whichever of its connections is free: batches ▸ queue ▸ sharing ▸ retries. */
export class PooledExecutor {
  readonly #queue: FairQueue<Batch | Reservation>;
  readonly #sharing?: Sharing;
  /** When a shared trip was last stopped for being late. */
  #cancelledAt = -Infinity;
  readonly destination: Destination;
  readonly callsPerTrip: number;

  constructor(
    database: Database,
    private readonly options: PooledOptions,
  ) {
    const { limits, telemetry, batch, share } = options;
    this.callsPerTrip = batch ? limits.batchSize : 1;
    this.#sharing = batch && share ? new Sharing(limits.batchSize, database.mixesContexts) : undefined;
    this.#queue = new FairQueue({
      slots: database.poolSize,
      capacity: limits.queue,
      ownerOf: ({ pending }) => pending.caller.id,
      kindOf: ({ pending }) => (pending.isInTransaction ? undefined : pending.served.config),
      run: (job) => ('hold' in job ? job.hold() : job.pending.within(() => this.#run(job))),
      refuse: ({ pending }) =>
        pending.fail(limitExceeded(limits, 'queue', 'Too many calls wait for the database')),
    });
    this.destination = {
      database,
      limits,
      onTrip: (served, milliseconds, callsMade) => {
        telemetry.countRoundTrip(served);
        this.#sharing?.recordTrip(served, milliseconds, callsMade);
      },
    };
  }

  /** How many round trips wait for a connection. */
  get waiting(): number {
    return this.#queue.waiting;
  }

  get isIdle(): boolean {
    return this.#queue.isIdle;
  }

  submit(pending: PendingCalls): void {
    const batches = batchesOf(pending, this.options.limits.batchSize);
    for (const batch of batches) this.#queue.add(batch, this.#sharing?.offer(batch));
    pending.watchers.add(() => {
      for (const batch of batches) {
        this.#queue.remove(batch);
        this.#sharing?.withdraw(batch);
      }
    });
  }

  /** Waits for a turn at a connection, and gives the way to end it. Undefined if the calls are answered first. */
  reserve(pending: PendingCalls): Promise<(() => void) | undefined> {
    return new Promise((grant) => {
      const reservation = { pending, hold: () => new Promise<void>(grant) };
      this.#queue.add(reservation);
      pending.watchers.add(() => {
        this.#queue.remove(reservation);
        grant(undefined);
      });
    });
  }

  #run(batch: Batch): Promise<void> {
    const companions = this.#sharing?.takeCompanions(batch) ?? [];
    if (companions.length === 0) {
      return runWithRetries(this.destination, batch, this.callsPerTrip);
    }
    for (const companion of companions) this.#queue.remove(companion);
    return runSharedTrip(this.destination, [batch, ...companions], {
      sendAlone: (batches) => this.#queue.addFirst(batches),
      shouldCancelFor: (batches) => this.#shouldCancelFor(batches),
    });
  }

  #shouldCancelFor(batches: Batch[]): boolean {
    const isTooSoon = performance.now() < this.#cancelledAt + cancelSpacingMs;
    if (isTooSoon || !batches.some((batch) => this.#queue.has(batch))) return false;
    this.#cancelledAt = performance.now();
    return true;
  }
}
