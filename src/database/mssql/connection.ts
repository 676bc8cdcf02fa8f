import { setTimeout as sleep } from 'node:timers/promises';
import type { Procedure } from '../../catalog/catalog.js';
import type { Connection, DatabaseError, Message, RawResult, SentSet, Trip } from '../database.js';
import { Meter } from '../meter.js';
import { firstCallOf } from '../session-context.js';
import { canLoop, requestFor } from './batch.js';
import { type Bound, ServerError } from './channel.js';
import { Collector } from './collector.js';
import { type Witness, witnessFor } from './commit-witness.js';
import { openTransaction, toDatabaseError } from './errors.js';
import type { Lease } from './pool.js';
import { needsUnusedSession, type SessionState, stateAfter, worseOf } from './session-state.js';

/** Ours is opened twice, so that a COMMIT too many in a procedure commits nothing. */
const transactionDepth = 2;

/** A cancel has this long to leave. Its connection is not used again, and others may be waiting for its place. */
const cancelMs = 20;

export class MssqlConnection implements Connection {
  /** Of the transaction that `begin` opens. It is `lost` once a procedure has rolled it back. */
  #transaction: 'none' | 'open' | 'lost' = 'none';
  #witness?: Witness & { made: string };
  #session: SessionState = 'clean';
  #reply?: Promise<void>;

  constructor(private readonly lease: Lease) {}

  get hasLostTransaction(): boolean {
    return this.#transaction === 'lost';
  }

  async run(whole: Trip): Promise<RawResult[]> {
    const { channel, server } = this.lease;
    const { procedure } = whole;
    const isInTransaction = this.#transaction !== 'none';
    if (!isInTransaction && this.#mustResetFor(procedure)) await this.#reset();
    channel.isUsed = true;

    const trip = canLoop(whole) ? whole : firstCallOf(whole);
    const collector = await this.#send(trip, isInTransaction ? transactionDepth : 0);
    const results = collector.results();
    this.#session = worseOf(this.#session, stateAfter(procedure, results, server.isBabelfish));

    if (isInTransaction) {
      if (collector.changedTransactions) this.#transaction = 'lost';
    } else if (collector.changedTransactions || this.#mayHoldTransaction(procedure, results)) {
      // The client is about to be told that the work was undone, so it is undone first.
      await this.rollback().catch(() => {});
    }
    return results;
  }

  async begin(only?: Procedure): Promise<void> {
    const { channel, server } = this.lease;
    // Within a transaction, it is too late to reset for a procedure that reads what is on the session.
    if (only ? this.#mustResetFor(only) : channel.isUsed) await this.#reset();
    this.#transaction = 'open';
    const witness = only ? undefined : witnessFor(server.isBabelfish);
    const [made] = await this.#execute('BEGIN TRANSACTION;'.repeat(transactionDepth) + (witness?.make ?? ''));
    this.#witness = witness && { ...witness, made: String(made?.rows[0]?.[0] ?? '') };
  }

  async commit(): Promise<DatabaseError | undefined> {
    if (this.hasLostTransaction) return { ...openTransaction, kind: 'lostTransaction' };
    try {
      await this.#execute((this.#witness?.remove ?? '') + 'COMMIT;'.repeat(transactionDepth));
      this.#transaction = 'none';
    } catch (error) {
      if (!(error instanceof ServerError)) throw error;
      return toDatabaseError(error.cause as Message);
    }
  }

  async rollback(): Promise<boolean> {
    const [witness, wasLost] = [this.#witness, this.hasLostTransaction];
    this.#transaction = 'none';
    this.#witness = undefined;
    // Closing a connection rolls it back, but only one that still answers can be asked for the witness.
    const mustAsk = witness && wasLost;
    if (this.#session === 'spoiled' && !mustAsk) return true;
    await this.#execute('IF @@TRANCOUNT > 0 ROLLBACK;');
    if (!witness) return true;
    const [found] = await this.#execute(witness.find, [
      { name: 'made', type: 'nvarchar', value: witness.made },
    ]);
    if (found?.rows[0]?.[0] === 0) return true;
    this.#session = 'spoiled';
    return false;
  }

  cancel(): void {
    this.#session = 'spoiled';
    const { driverConnection } = this.lease.channel;
    driverConnection.cancel();
    void sleep(cancelMs).then(() => driverConnection.close());
  }

  async release(): Promise<void> {
    try {
      await this.#reply;
      if (this.#transaction !== 'none') await this.rollback();
      if (this.#session === 'dirty') await this.#reset();
    } catch {
      // It is spoiled now.
    }
    this.lease.release(this.#session === 'spoiled');
  }

  /** Resolves once the reply has ended, or has passed a limit. */
  #send(trip: Trip, openTransactions: number): Promise<Collector> {
    const { channel, server } = this.lease;
    const request = requestFor(trip, server.countsCodePoints, openTransactions);
    const meter = new Meter(trip.limits, trip.read);
    return new Promise<Collector>((resolve, reject) => {
      const collector = new Collector(trip, meter, openTransactions, () => {
        resolve(collector);
        this.cancel();
      });
      this.#reply = this.#guard(channel.send(request, collector)).then(() => resolve(collector), reject);
    }).finally(() => meter.stop());
  }

  /** An error that ends the batch also skips the row that counts the open transactions. */
  #mayHoldTransaction({ writes }: Procedure, results: RawResult[]): boolean {
    if (results.every(({ returnCode }) => returnCode !== null)) return false;
    // SQL Server tells the driver of each transaction that begins, and Babelfish doesn't. A write takes no chance.
    const { channel, server } = this.lease;
    return channel.driverConnection.inTransaction || server.isBabelfish || writes !== undefined;
  }

  #mustResetFor(procedure: Procedure): boolean {
    return this.lease.channel.isUsed && needsUnusedSession(procedure);
  }

  async #reset(): Promise<void> {
    await this.#guard(this.lease.channel.reset());
    // A call that was cancelled meanwhile must not be sent.
    if (this.#session === 'spoiled') throw new Error('the call was cancelled');
  }

  #execute(text: string, parameters?: Bound[]): Promise<SentSet[]> {
    return this.#guard(this.lease.channel.query({ text, parameters }));
  }

  #guard<Result>(work: Promise<Result>): Promise<Result> {
    return work.catch((error) => {
      this.#session = 'spoiled';
      throw error;
    });
  }
}
