// The executor of one transaction's calls.
import type { Connection, RawResult } from '../../database/database.js';
import { messageOf } from '../../error-message.js';
import { cutShort, Failure } from '../../failure.js';
import { type ProcedureError, typedError } from '../procedure-errors.js';
import { batchesOf } from './batches.js';
import { hasGoneWrong, withoutWrites } from './own-transaction.js';
import { type Call, type PendingCalls, unanswered } from './pending-calls.js';
import type { PooledExecutor } from './pooled.js';
import { failureFor } from './retries.js';
import { sendCalls } from './round-trip.js';

/** How a transaction ended. It has no `cause` where that has been given as a call's answer. */
export type Ending =
  | { outcome: 'committed' }
  | { outcome: 'rolledBack'; cause?: Failure | ProcedureError }
  | { outcome: 'unknown'; cause: Failure };

export const rolledBack = new Failure('ROLLED_BACK', 'The transaction was rolled back.');

/**
 * Makes calls one after another, on one connection and in one transaction. It begins with its first call, and
 * the first thing that goes wrong stops it. Nothing is retried, as the work before it would be missing.
 */
export class PinnedExecutor {
  readonly #pending = new Set<PendingCalls>();
  #work = Promise.resolve();
  #connection?: Connection;
  #freeSlot?: () => void;
  #isStopped = false;
  #cause?: Failure;

  constructor(private readonly pool: PooledExecutor) {}

  /** It can no longer commit. */
  get isStopped(): boolean {
    return this.#isStopped;
  }

  submit(pending: PendingCalls): void {
    if (this.#isStopped) {
      pending.fail(this.#cause ?? rolledBack);
      return;
    }
    this.#pending.add(pending);
    this.#work = this.#work.then(async () => {
      await pending
        .within(() => this.#run(pending))
        .catch((error) => pending.fail(failureFor(pending, error)));
      this.#pending.delete(pending);
      if ((await pending.answers).some((answer) => answer instanceof Failure)) this.stop();
    });
  }

  /** Fails its calls, now and from now on. With no `cause`, they are told only that it was rolled back. */
  stop(cause?: Failure): void {
    if (this.#isStopped) return;
    [this.#isStopped, this.#cause] = [true, cause];
    for (const pending of this.#pending) pending.cancel(cause ?? rolledBack);
  }

  /** Commits, unless it has been stopped, and gives the connection back. `signal` gives up on the server. */
  async end(signal: AbortSignal): Promise<Ending> {
    const cancel = () => this.#connection?.cancel();
    signal.addEventListener('abort', cancel);
    // A call can be asked for while an earlier one is awaited.
    for (let work: unknown; work !== this.#work; await work) work = this.#work;
    const [connection, mayCommit] = [this.#connection, !this.#isStopped];
    this.#isStopped = true;
    try {
      return mayCommit ? await commit(connection) : await rollBack(connection, this.#cause);
    } finally {
      await connection?.release();
      signal.removeEventListener('abort', cancel);
      this.#freeSlot?.();
    }
  }

  async #run(pending: PendingCalls): Promise<void> {
    if (this.#isStopped) return;
    const connection = this.#connection ?? (await this.#begin(pending));
    const { destination, callsPerTrip } = this.pool;
    for (const batch of batchesOf(pending, callsPerTrip)) {
      for (let calls = unanswered(batch.calls); connection && calls.length > 0; calls = unanswered(calls)) {
        const results = await sendCalls(destination, connection, calls, { read: pending.caller.budget.read });
        this.#answer(connection, calls, results);
      }
    }
  }

  /** Gives no connection if the calls have their answers before their turn comes. */
  async #begin(pending: PendingCalls): Promise<Connection | undefined> {
    this.#freeSlot = await this.pool.reserve(pending);
    if (!this.#freeSlot) return undefined;
    const connection = await this.pool.destination.database.connect();
    this.#connection = connection;
    if (!this.#isStopped) await connection.begin();
    return connection;
  }

  #answer(connection: Connection, calls: Call[], results: RawResult[]): void {
    for (const [at, call] of calls.entries()) {
      let result = results[at];
      if (!result) continue;
      const { rules } = call.pending.served;
      if (connection.hasLostTransaction && !hasGoneWrong(result, rules)) {
        result = { ...result, errors: [lostTransaction] };
      }
      const isWrong = hasGoneWrong(result, rules);
      call.pending.answer(call, isWrong ? withoutWrites(result) : result);
      if (isWrong) this.stop();
    }
  }
}

const lostTransaction = {
  kind: 'lostTransaction',
  text: 'The procedure ended the transaction.',
  number: null,
  severity: null,
  state: null,
} as const;

async function commit(connection: Connection | undefined): Promise<Ending> {
  try {
    const refusal = await connection?.commit();
    if (!refusal) return { outcome: 'committed' };
    const code = refusal.kind === 'transient' ? 'UNAVAILABLE' : 'INTERNAL_SERVER_ERROR';
    const log = { number: refusal.number, kind: refusal.kind };
    const cause = typedError(refusal, []) ?? new Failure(code, 'The database refused to commit.', { log });
    return { outcome: 'rolledBack', cause };
  } catch (error) {
    const log = { cause: messageOf(error) };
    return { outcome: 'unknown', cause: cutShort('UNAVAILABLE', 'The commit got no answer', true, { log }) };
  }
}

async function rollBack(connection: Connection | undefined, cause?: Failure): Promise<Ending> {
  // A connection that fails is closed, which makes the server roll back whatever is still open.
  const isOpen = !connection?.hasLostTransaction;
  if (!connection || (await connection.rollback().catch(() => isOpen)))
    return { outcome: 'rolledBack', cause };
  const event = 'A procedure may have committed the transaction before its end';
  return { outcome: 'unknown', cause: cutShort('INTERNAL_SERVER_ERROR', event, true) };
}
