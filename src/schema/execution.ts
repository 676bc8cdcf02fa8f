import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type FieldNode,
  GraphQLError,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  getNamedType,
} from 'graphql';
import type { Context } from '../calls/context.js';
import type { ProcedureError } from '../calls/procedure-errors.js';
import { RequestScope } from '../calls/request-scope.js';
import type { Runtime } from '../calls/runtime.js';
import { Failure } from '../failure.js';
import { FailureLog } from './failure-log.js';
import { measureReply } from './reply-size.js';
import { type Selection, selectionOf } from './selection.js';

const executionKey = Symbol('procql execution');

type Holder = Context & { [executionKey]?: Execution };

/** About this many values are put in a reply before other requests get a turn. */
const valuesPerTurn = 50_000;
/** A resolver costs the executor about as much as this many plain values. */
const valuesPerResolver = 20;
/** A mutation's result up to this size is given whatever the limits say, since the write has happened. */
const smallResult = { values: 10_000, bytes: 65_536 };

/** One run of a GraphQL operation: its calls, its errors, and the size of its reply. */
export class Execution {
  readonly scope: RequestScope;
  readonly log: FailureLog;
  /** Errors that go in the reply beside their field's data. */
  readonly sideErrors: GraphQLError[] = [];
  /** The operation is a query, so it may call no mutation. Known once a resolver of `extend` has started. */
  isQuery = false;
  /** The reply's names of the mutation fields whose procedures reported errors. */
  readonly fieldsWithErrors = new Set<string | number>();
  /** The whole operation is one transaction. */
  isTransaction = false;
  readonly #selections = new Map<readonly FieldNode[], Map<GraphQLNamedType, Selection | undefined>>();
  #lastSelected?: { nodes: readonly FieldNode[]; type: GraphQLNamedType; selection?: Selection };
  #valuesThisTurn = 0;
  #lastTurn?: Promise<void>;

  /** `isOurs` says that our own handler runs it. Another server reads neither `sideErrors` nor the budget. */
  private constructor(
    private readonly runtime: Runtime,
    claims: Context['claims'],
    readonly isOurs: boolean,
    /** That of the operation before it, where a request has several. They share its limits and its log. */
    readonly earlier?: Execution,
  ) {
    this.log = earlier?.log ?? new FailureLog(runtime.logger);
    this.scope = new RequestScope(runtime, claims, (failure) => this.log.report(failure));
    if (earlier) this.scope.budget.continueFrom(earlier.scope.budget);
  }

  /** For our own handler, before it executes an operation. */
  static begin(runtime: Runtime, context: Holder, earlier?: Execution): Execution {
    context[executionKey] = new Execution(runtime, context.claims, true, earlier);
    return context[executionKey];
  }

  /** Under another server, an execution lasts as long as its GraphQL context. */
  static of(runtime: Runtime, context: Holder): Execution {
    const known = Object.hasOwn(context, executionKey) ? context[executionKey] : undefined;
    if (known?.runtime === runtime) return known;
    context[executionKey] = new Execution(runtime, context.claims, false);
    return context[executionKey];
  }

  /** What the client has selected of this field's value. */
  selection(
    info: GraphQLResolveInfo,
    type: GraphQLNamedType = getNamedType(info.returnType),
  ): Selection | undefined {
    // The rows of a list ask for the same one in turn.
    const last = this.#lastSelected;
    if (last?.nodes === info.fieldNodes && last.type === type) return last.selection;
    const byType =
      this.#selections.get(info.fieldNodes) ?? new Map<GraphQLNamedType, Selection | undefined>();
    this.#selections.set(info.fieldNodes, byType);
    if (!byType.has(type)) byType.set(type, selectionOf(type, info.fieldNodes, info));
    this.#lastSelected = { nodes: info.fieldNodes, type, selection: byType.get(type) };
    return this.#lastSelected.selection;
  }

  /** What a resolver returns for a value: it is counted against the limits, and may have to wait for its turn. */
  give(value: unknown, info: GraphQLResolveInfo, type?: GraphQLNamedType): unknown {
    const { budget } = this.scope;
    const isWrite = info.parentType === info.schema.getMutationType();
    if (budget.exhausted && !isWrite) return this.fail(budget.exhausted, info);

    let selection: Selection | undefined;
    try {
      selection = value === null ? undefined : this.selection(info, type);
    } catch (nullCondition) {
      return this.fail(nullCondition, info);
    }
    const { room } = budget;
    const size = measureReply(value, selection, {
      values: Math.max(room.values, smallResult.values),
      bytes: Math.max(room.bytes, smallResult.bytes),
    });
    budget.addReply(size);
    budget.addErrors(size.errors);
    if (!budget.exhausted) return this.#inTurn(value, size.values);
    if (!isWrite || this.isTransaction) return this.fail(budget.exhausted, info);
    if (size.values <= smallResult.values && size.bytes <= smallResult.bytes) return value;
    const { code, message, details } = budget.exhausted;
    const extensions = { ...details.extensions, outcome: 'UNKNOWN' };
    return this.fail(new Failure(code, `${info.fieldName} has run. ${message}`, { extensions }), info);
  }

  /** Throws the error of a field that failed. Past a limit it gives null, and the reply has one error for them all. */
  fail(error: unknown, info: GraphQLResolveInfo): null {
    const { budget } = this.scope;
    budget.addErrors(1);
    if (this.isTransaction) void this.scope.transaction?.rollBack();
    if (budget.exhausted && this.isOurs && info.parentType !== info.schema.getMutationType()) return null;
    throw error instanceof Failure ? this.log.report(error) : error;
  }

  /** The error that the client sees at the top level. */
  toError(cause: Failure | ProcedureError): GraphQLError {
    if (cause instanceof Failure) return this.log.report(cause);
    const { __typename, message, ...extensions } = cause;
    return new GraphQLError(message, { extensions });
  }

  #inTurn(value: unknown, values: number): unknown {
    if (this.#valuesThisTurn > valuesPerTurn) {
      this.#valuesThisTurn = 0;
      this.#lastTurn = Promise.resolve(this.#lastTurn).then(() => nextTurn());
    }
    this.#valuesThisTurn += values + valuesPerResolver;
    return this.#lastTurn ? this.#lastTurn.then(() => value) : value;
  }
}
