// Decides which requests share a round trip. shared-trip.ts makes that trip.
import type { ServedProcedure } from '../../plan/plan.js';
import type { Batch } from './batches.js';

/** A trip's calls run in turn, so requests share one only while it is likely to take less than this. */
const sharedTripMs = 8;

/** A procedure that has just taken this long for one call may do so for the next, whatever its usual speed. */
const slowCallMs = 200;
const longestPauseMs = 60_000;

interface Speed {
  msPerCall: number;
  /** It shares no trip before this time. */
  pausedUntil: number;
}

/** Chooses which waiting batches of different requests go in one round trip. */
export class Sharing {
  readonly #speeds = new Map<ServedProcedure, Speed>();
  readonly #offers = new Map<string, Set<Batch>>();

  constructor(
    private readonly batchSize: number,
    /** Whether the database can give each call of a trip its own session context. */
    private readonly mixesContexts: boolean,
  ) {}

  recordTrip(served: ServedProcedure, milliseconds: number, calls: number): void {
    const latest = milliseconds / Math.max(calls, 1);
    const speed = this.#speeds.get(served) ?? { msPerCall: latest, pausedUntil: 0 };
    this.#speeds.set(served, speed);
    // A quicker trip lowers the estimate at once. Only a trip that was far too long raises it, and only a little.
    // Otherwise load, which makes every trip look slow, would turn sharing off just when it helps most.
    if (latest < speed.msPerCall) speed.msPerCall = latest;
    else if (milliseconds > 2 * sharedTripMs) speed.msPerCall += 0.05 * (latest - speed.msPerCall);
    if (latest < slowCallMs) return;
    // The pause is no longer than the call, since a new connection's first call is often slow too.
    const pauseEnds = performance.now() + Math.min(latest, longestPauseMs);
    speed.pausedUntil = Math.max(speed.pausedUntil, pauseEnds);
  }

  /** Lets another batch take this one along. Returns the part of a trip that it fills, or 1 if it goes alone. */
  offer(batch: Batch): number {
    const part = batch.calls.length / this.#callsPerTrip(batch.pending.served);
    if (part > 0.5) return 1;
    const key = this.#keyOf(batch);
    batch.offerKey = key;
    this.#offers.set(key, (this.#offers.get(key) ?? new Set<Batch>()).add(batch));
    return part;
  }

  withdraw(batch: Batch): void {
    const { offerKey } = batch;
    if (offerKey === undefined) return;
    batch.offerKey = undefined;
    const alike = this.#offers.get(offerKey);
    alike?.delete(batch);
    if (alike?.size === 0) this.#offers.delete(offerKey);
  }

  /** The batches that go with one that is about to leave. They are no longer on offer. */
  takeCompanions(batch: Batch): Batch[] {
    const { offerKey } = batch;
    if (offerKey === undefined) return [];
    this.withdraw(batch);
    const companions: Batch[] = [];
    let room = this.#callsPerTrip(batch.pending.served) - batch.calls.length;
    for (const other of this.#offers.get(offerKey) ?? []) {
      room -= other.calls.length;
      if (room < 0) break;
      this.withdraw(other);
      companions.push(other);
    }
    return companions;
  }

  #callsPerTrip(served: ServedProcedure): number {
    const speed = this.#speeds.get(served);
    const { kind, config, procedure, isReadOnly } = served;
    const mayWrite = procedure.writes || (procedure.writesThrough && !isReadOnly);
    const isPlainRead = kind === 'query' && !config.transaction && !mayWrite;
    // If a shared trip fails, each of its requests takes a connection of its own, which `concurrency` may not allow.
    if (served.config.concurrency) return 0;
    if (!isPlainRead || !speed || performance.now() < speed.pausedUntil) return 0;
    return Math.min(this.batchSize, Math.floor(sharedTripMs / speed.msPerCall));
  }

  /**
   * Batches share a trip only if their keys are equal: the same procedure, parameters and page. Nothing resets the
   * session between a trip's calls, so the caller is in the key too, unless the procedure is known to leave nothing on it.
   */
  #keyOf({ pending, signature }: Batch): string {
    const { served, page, caller } = pending;
    const mayMixCallers = this.mixesContexts && !served.procedure.changesSession;
    return `${served.field} ${signature} ${page?.key ?? '[]'} ${mayMixCallers ? '' : caller.identity.key}`;
  }
}
