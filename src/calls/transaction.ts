// Decides when a transaction of several calls commits or rolls back. executor/pinned.ts makes its calls.
import { Failure } from '../failure.js';
import type { ServedProcedure } from '../plan/plan.js';
import type { PendingCalls } from './executor/pending-calls.js';
import { type Ending, PinnedExecutor } from './executor/pinned.js';
import type { Runtime } from './runtime.js';

/** How long the server has to commit or roll back, where the deadline leaves it less. */
const endingMs = 1000;

/**
 * Calls that are all kept or all undone. They have one deadline: `limits.timeoutMs` from the start, or the longer
 * `timeoutMs` of a procedure among them.
 */
export class Transaction {
  /** Settles once it has ended, whatever ended it. */
  readonly ending: Promise<Ending>;
  readonly #executor: PinnedExecutor;
  readonly #startedAt = Date.now();
  #allowedMs = 0;
  #deadline?: NodeJS.Timeout;
  #askToEnd = () => {};

  constructor({ primary, limits }: Pick<Runtime, 'primary' | 'limits'>) {
    this.#executor = new PinnedExecutor(primary);
    this.#allow(limits.timeoutMs, 'limits.timeoutMs');
    this.ending = new Promise<void>((resolve) => {
      this.#askToEnd = resolve;
    }).then(() => this.#end());
  }

  /** It takes no more calls. */
  get isStopped(): boolean {
    return this.#executor.isStopped;
  }

  submit(pending: PendingCalls): void {
    this.#allowFor(pending.served);
    this.#executor.submit(pending);
    // Its locks are freed at once, even if whoever runs it carries on.
    void pending.answers.then(() => setImmediate(() => this.isStopped && this.#askToEnd()));
  }

  /** Commits, unless something has gone wrong. */
  commit(): Promise<Ending> {
    this.#askToEnd();
    return this.ending;
  }

  rollBack(cause?: Failure): Promise<Ending> {
    this.#executor.stop(cause);
    this.#askToEnd();
    return this.ending;
  }

  #allowFor({ config, field }: ServedProcedure): void {
    if (config.timeoutMs && !this.isStopped) this.#allow(config.timeoutMs, `the timeoutMs of ${field}`);
  }

  #allow(milliseconds: number, setting: string): void {
    if (milliseconds <= this.#allowedMs) return;
    this.#allowedMs = milliseconds;
    clearTimeout(this.#deadline);
    const message = `The transaction took longer than ${milliseconds} ms (${setting}).`;
    this.#deadline = setTimeout(() => this.rollBack(new Failure('TIMEOUT', message)), this.#msLeft());
  }

  #msLeft(): number {
    return Math.max(this.#startedAt + this.#allowedMs - Date.now(), 0);
  }

  #end(): Promise<Ending> {
    const giveUp = new AbortController();
    const timer = setTimeout(() => giveUp.abort(), Math.max(this.#msLeft(), endingMs));
    return this.#executor.end(giveUp.signal).finally(() => {
      clearTimeout(timer);
      clearTimeout(this.#deadline);
    });
  }
}
