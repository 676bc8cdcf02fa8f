import { qualifiedName } from '../catalog/catalog.js';
import type { Guard } from '../config/config.js';
import type { Limits } from '../config/limits.js';
import { cutShort, Failure } from '../failure.js';
import type { KeyBatch, ServedProcedure } from '../plan/plan.js';
import type { Arguments } from '../values/values.js';
import { bindArguments, sizeOfGiven } from './arguments.js';
import { authorize } from './authorize.js';
import { Budget } from './budget.js';
import type { Context } from './context.js';
import { type Caller, PendingCalls } from './executor/pending-calls.js';
import { Identity } from './identity.js';
import { argumentsKey, type Loader, mergingLoader } from './merge.js';
import { bindPage, type GivenPage, type PageRequest, withPageParameters } from './pages/page-request.js';
import { readPage } from './pages/read-page.js';
import { tripPageOf } from './pages/trip-page.js';
import { type CallResult, type Expose, keepKeyArguments, readResult } from './read-result.js';
import type { Runtime } from './runtime.js';
import { bindKey, type KeyLoader, keyLoader } from './set-based.js';
import { Transaction } from './transaction.js';

let lastId = 0;

/**
 * The calls of one request. Each goes the same way, and there is no other way to a procedure:
 * authorize ▸ bind ▸ merge ▸ executor ▸ read the result.
 */
export class RequestScope implements Caller {
  readonly id = ++lastId;
  readonly identity: Identity;
  readonly budget: Budget;
  readonly #passedGuards = new Set<Guard>();
  /** By procedure, or for one that is paged, by the key of each page. */
  readonly #loaders = new Map<ServedProcedure | string, Loader>();
  readonly #keyLoaders = new Map<KeyBatch, Map<string, KeyLoader>>();
  readonly #pendingQueries = new Set<PendingCalls>();
  #lastMutation?: Promise<unknown>;
  #transaction?: Transaction;
  /** Why its queries are no longer wanted. */
  #stopped?: Failure;

  constructor(
    readonly runtime: Runtime,
    claims: Context['claims'],
    private readonly expose: Expose,
  ) {
    this.identity = new Identity(claims, runtime.auth);
    this.budget = new Budget(runtime.limits, (failure) => this.stopQueries(failure));
  }

  /** Its client has gone, or it has passed a limit. */
  get isStopped(): boolean {
    return this.#stopped !== undefined;
  }

  /** While there is one, all of the request's calls are part of it. */
  get transaction(): Transaction | undefined {
    return this.#transaction;
  }

  /** Runs `work` in a transaction, which commits unless one of its calls goes wrong, or `work` rolls it back or rejects. */
  async inTransaction<Value>(work: (transaction: Transaction) => Value | Promise<Value>) {
    const transaction = new Transaction(this.runtime);
    if (this.#stopped) void transaction.rollBack(this.#stopped);
    this.#transaction = transaction;
    this.#forgetReads();
    const [settled] = await Promise.allSettled([(async () => work(transaction))()]);
    // Calls that `work` has asked for and not awaited may still be on their way here.
    await this.#lastMutation;
    const ending = await (settled.status === 'fulfilled' ? transaction.commit() : transaction.rollBack());
    this.#transaction = undefined;
    this.#forgetReads();
    return { settled, ending };
  }

  /** `given` is by parameter position. Throws a Failure for a call that is refused before it is sent. */
  call(served: ServedProcedure, given: unknown[], givenPage?: GivenPage): Promise<CallResult> {
    this.#admit(served, given, givenPage);
    const page = bindPage(this.runtime, served, givenPage);
    const all = page ? withPageParameters(this.runtime, served, page, given) : given;
    const args = bindArguments(this.runtime, this.identity, served, all);
    return served.kind === 'query' ? this.#query(served, args, page) : this.#mutate(served, args, page);
  }

  /** One key's share of a call to a set-based procedure. `given` has the other arguments. */
  callForKey(
    served: ServedProcedure,
    batch: KeyBatch,
    given: unknown[],
    key: unknown[],
    givenPage?: GivenPage,
  ): Promise<CallResult> {
    this.#admit(served, given, givenPage);
    const page = bindPage(this.runtime, served, givenPage);
    const loaders = this.#keyLoaders.get(batch) ?? new Map<string, KeyLoader>();
    this.#keyLoaders.set(batch, loaders);
    const others = argumentsKey(given);
    let loader = loaders.get(others);
    if (!loader) {
      loader = keyLoader(this.runtime, this.budget, served, batch, async (keys) => {
        const all = Object.assign([...given], { [batch.input.position]: keys });
        return this.#query(served, bindArguments(this.runtime, this.identity, served, all));
      });
      loaders.set(others, loader);
    }
    const share = loader.load(bindKey(this.runtime, batch, key));
    return page
      ? share.then((result) => readPage(served, page, this.runtime.dialect.ordering, result))
      : share;
  }

  authorize(guard: Guard, field: string): void {
    if (this.#passedGuards.has(guard)) return;
    authorize(this.runtime, this.identity, guard, field);
    this.#passedGuards.add(guard);
  }

  /** Fails its queries, now and from now on. A mutation under way is left to finish, but a transaction is undone. */
  stopQueries(failure: Failure): void {
    this.#stopped ??= failure;
    void this.#transaction?.rollBack(failure);
    for (const pending of this.#pendingQueries) pending.fail(failure);
  }

  #admit(served: ServedProcedure, given: unknown[], page?: GivenPage): void {
    this.budget.addCalls(1);
    this.budget.throwIfExhausted();
    this.authorize(served.config, served.field);
    this.budget.addArguments(
      sizeOfGiven(given) + (page ? sizeOfGiven([page.args.where, page.args.orderBy]) : 0),
    );
    this.budget.throwIfExhausted();
  }

  #query(served: ServedProcedure, args: Arguments, page?: PageRequest): Promise<CallResult> {
    let loader = this.#loaders.get(page?.key ?? served);
    if (!loader) {
      const [earlierMutation, transaction] = [this.#lastMutation, this.#transaction];
      loader = mergingLoader(served, this.runtime.batch, async (calls) => {
        if (earlierMutation) await earlierMutation;
        return this.#send(served, calls, transaction, page);
      });
      this.#loaders.set(page?.key ?? served, loader);
    }
    return loader.load(args);
  }

  /** Mutations run one at a time, as asked for. Later reads wait for them, and get nothing read before. */
  async #mutate(served: ServedProcedure, args: Arguments, page?: PageRequest): Promise<CallResult> {
    const transaction = this.#transaction;
    const sending = (this.#lastMutation ?? Promise.resolve()).then(() =>
      this.#send(served, [args], transaction, page),
    );
    this.#lastMutation = sending.catch(() => {});
    this.#forgetReads();
    const [result] = await sending;
    if (!result || result instanceof Error) throw result;
    return result;
  }

  #forgetReads(): void {
    this.#loaders.clear();
    this.#keyLoaders.clear();
  }

  async #send(
    served: ServedProcedure,
    calls: readonly Arguments[],
    transaction?: Transaction,
    page?: PageRequest,
  ): Promise<(CallResult | Failure)[]> {
    const { primary, replica, telemetry, limits, dialect } = this.runtime;
    const isQuery = served.kind === 'query';
    if (isQuery && this.#stopped) throw this.#stopped;
    const tripPage = page && tripPageOf(served, page, dialect.ordering);
    const pending = new PendingCalls(served, this, calls, transaction !== undefined, tripPage);
    pending.observation = telemetry.observeCalls(served, calls.length);
    const deadline = transaction ? undefined : startDeadline(pending, limits);
    if (isQuery) this.#pendingQueries.add(pending);
    const executor = transaction ?? (replica && !this.#lastMutation ? replica : primary);
    executor.submit(pending);

    const answers = await pending.answers;
    clearTimeout(deadline);
    this.#pendingQueries.delete(pending);
    const results = answers.map((answer, at) => {
      if (answer instanceof Failure) return answer;
      const result = readResult(served, answer, limits, this.expose, pending.isInTransaction);
      keepKeyArguments(served, calls[at] ?? [], result);
      return page ? readPage(served, page, dialect.ordering, result, answer) : result;
    });
    pending.observation?.end(results);
    return results;
  }
}

function startDeadline(pending: PendingCalls, limits: Limits): NodeJS.Timeout {
  const { field, config, procedure } = pending.served;
  const { timeoutMs = limits.timeoutMs } = config;
  return setTimeout(() => {
    const event = `${field} took longer than ${timeoutMs} ms (${config.timeoutMs ? 'its ' : 'limits.'}timeoutMs)`;
    const log = { procedure: qualifiedName(procedure) };
    pending.cancel(cutShort('TIMEOUT', event, pending.mayHaveWritten, { log }));
  }, timeoutMs);
}
