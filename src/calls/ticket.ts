import type { Arguments } from '../catalog/values.js';
import type { Outcome } from '../database/database.js';
import type { Operation } from '../plan/plan.js';
import type { Identity } from './identity.js';

export interface Call {
  ticket: Ticket;
  args: Arguments;
  /** It may have reached the database. */
  sent: boolean;
  answer?: Outcome | Error;
}

/** One request's calls to one procedure, from when they are asked for until all are answered. */
export class Ticket {
  readonly calls: Call[];
  readonly answers: Promise<(Outcome | Error)[]>;
  /** The size of the replies so far. */
  bytes = 0;
  /** Each is told when the ticket is given up, so that it can cancel a trip that nobody waits for. */
  readonly watchers = new Set<() => void>();
  #open: number;
  #resolve: (answers: (Outcome | Error)[]) => void = () => {};

  constructor(
    readonly operation: Operation,
    readonly identity: Identity,
    calls: readonly Arguments[],
  ) {
    this.calls = calls.map((args) => ({ ticket: this, args, sent: false }));
    this.#open = calls.length;
    this.answers = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  /** Only a call's first answer counts. */
  answer(call: Call, answer: Outcome | Error): void {
    if (call.answer) return;
    call.answer = answer;
    if (--this.#open === 0) this.#resolve(this.calls.map((each) => each.answer ?? answer));
  }

  giveUp(error: Error): void {
    for (const call of this.calls) this.answer(call, error);
    for (const watcher of this.watchers) watcher();
  }
}
