// Counts a request's calls, rows, bytes and errors against its limits.
import { type LimitName, type Limits, limitExceeded } from '../config/limits.js';
import type { RawResult } from '../database/database.js';
import { type Amount, requestLimitPassed } from '../database/meter.js';
import type { Failure } from '../failure.js';

/** The size of a part of a reply. */
export interface ReplySize {
  values: number;
  bytes: number;
}

/** What one request has spent of its limits. Past any of them it is exhausted, and can spend no more. */
export class Budget {
  exhausted?: Failure;
  readonly read: Amount = { rows: 0, bytes: 0 };
  readonly #reply: ReplySize = { values: 0, bytes: 0 };
  #valuesRead = 0;
  #calls = 0;
  #errors = 0;
  #argumentBytes = 0;

  constructor(
    private readonly limits: Limits,
    private readonly onExhausted: (failure: Failure) => void,
  ) {}

  /** Starts from what an earlier operation of the same request has spent. */
  continueFrom(earlier: Budget): void {
    this.exhausted = earlier.exhausted;
    Object.assign(this.read, earlier.read);
    Object.assign(this.#reply, earlier.#reply);
    this.#valuesRead = earlier.#valuesRead;
    this.#calls = earlier.#calls;
    this.#errors = earlier.#errors;
    this.#argumentBytes = earlier.#argumentBytes;
  }

  /** How much more the reply may hold. */
  get room(): ReplySize {
    return {
      values: this.limits.repeatedValues + this.#valuesRead - this.#reply.values,
      bytes: this.limits.bytesPerRequest - this.#reply.bytes,
    };
  }

  addCalls(count: number): void {
    this.#calls += count;
    if (this.#calls > this.limits.callsPerRequest)
      this.#exhaust('callsPerRequest', 'The request makes too many calls');
  }

  /** A link sends its arguments again for each parent. */
  addArguments(bytes: number): void {
    this.#argumentBytes += bytes;
    if (this.#argumentBytes > this.limits.bytesPerRequest)
      this.#exhaust('bytesPerRequest', 'The request sends too much data');
  }

  addRead({ rows, bytes, sets, exceeded }: RawResult): void {
    this.read.rows += rows;
    this.read.bytes += bytes;
    for (const set of sets) this.#valuesRead += set.rows.length * set.columns.length;
    const wasStopped = exceeded === 'rowsPerRequest' || exceeded === 'bytesPerRequest';
    const passed = wasStopped ? exceeded : requestLimitPassed(this.limits, this.read);
    if (passed) this.#exhaust(passed, 'The request reads too much data');
  }

  /** Aliases and links can put a value that was read once in the reply any number of times. */
  addReply({ values, bytes }: ReplySize): void {
    this.#reply.values += values;
    this.#reply.bytes += bytes;
    const { room } = this;
    if (room.bytes < 0) this.#exhaust('bytesPerRequest', 'The reply would be too large');
    if (room.values < 0) this.#exhaust('repeatedValues', 'The reply would repeat too many values');
  }

  addErrors(count: number): void {
    this.#errors += count;
    if (this.#errors > this.limits.errors) this.#exhaust('errors', 'The request has too many errors');
  }

  throwIfExhausted(): void {
    if (this.exhausted) throw this.exhausted;
  }

  #exhaust(limit: LimitName, event: string): void {
    if (this.exhausted) return;
    this.exhausted = limitExceeded(this.limits, limit, event);
    this.onExhausted(this.exhausted);
  }
}
