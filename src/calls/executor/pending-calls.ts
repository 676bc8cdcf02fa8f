// The calls that a request has handed to an executor, and their answers.
import type { RawResult } from '../../database/database.js';
import type { TripPage } from '../../database/page-query.js';
import type { SessionContext } from '../../database/session-context.js';
import { Failure } from '../../failure.js';
import type { ServedProcedure } from '../../plan/plan.js';
import type { CallObservation } from '../../telemetry/telemetry.js';
import type { Arguments } from '../../values/values.js';
import type { Budget } from '../budget.js';
import type { Identity } from '../identity.js';

/** The request that makes a call. */
export interface Caller {
  id: number;
  identity: Identity;
  budget: Budget;
}

export type Answer = RawResult | Failure;

export interface Call {
  pending: PendingCalls;
  args: Arguments;
  answer?: Answer;
}

/** Told when all the calls have their answers. `isUrgent` asks for any work on them to stop at once. */
export type Watcher = (isUrgent: boolean) => void;

/** One request's calls to one procedure, from when they are asked for until all are answered. */
export class PendingCalls {
  readonly calls: Call[];
  readonly context: SessionContext;
  readonly answers: Promise<Answer[]>;
  readonly watchers = new Set<Watcher>();
  /** One of the calls may have reached the database. */
  wasSent = false;
  observation?: CallObservation;
  #unanswered: number;
  #isUrgent = false;
  #resolve: (answers: Answer[]) => void = () => {};

  constructor(
    readonly served: ServedProcedure,
    readonly caller: Caller,
    calls: readonly Arguments[],
    /** They are part of a transaction that spans calls. */
    readonly isInTransaction = false,
    /** The page that they all want, where procql does the paging. */
    readonly page?: TripPage,
  ) {
    this.context = caller.identity.sessionContext;
    this.calls = calls.map((args) => ({ pending: this, args }));
    this.#unanswered = calls.length;
    this.answers = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  get mayHaveWritten(): boolean {
    return this.wasSent && this.served.kind === 'mutation' && !this.isInTransaction;
  }

  /** Runs work for these calls beneath their span. A queue may start it during another request. */
  within<Value>(work: () => Value): Value {
    return this.observation ? this.observation.within(work) : work();
  }

  /** Only a call's first answer counts. */
  answer(call: Call, answer: Answer): void {
    if (call.answer) return;
    call.answer = answer;
    const isLast = --this.#unanswered === 0;
    if (!(answer instanceof Failure)) this.caller.budget.addRead(answer);
    if (!isLast) return;
    this.#resolve(this.calls.map((each) => each.answer ?? answer));
    for (const watcher of this.watchers) watcher(this.#isUrgent);
  }

  /** Answers the remaining calls with a failure. */
  fail(failure: Failure): void {
    for (const call of this.calls) this.answer(call, failure);
  }

  /** As `fail`, and stops what the database is doing for them at once. */
  cancel(failure: Failure): void {
    this.#isUrgent = true;
    this.fail(failure);
  }
}

export function unanswered(calls: Call[]): Call[] {
  return calls.filter((call) => !call.answer);
}
