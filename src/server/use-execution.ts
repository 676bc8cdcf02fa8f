import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  getOperationAST,
  type OperationDefinitionNode,
  OperationTypeNode,
} from 'graphql';
import type { Plugin, YogaInitialContext } from 'graphql-yoga';
import type { Context } from '../calls/context.js';
import type { Runtime } from '../calls/runtime.js';
import { Failure } from '../failure.js';
import { Execution } from '../schema/execution.js';
import { collectFields, fragmentsOf, type Operation } from '../schema/selection.js';
import { asksForTransaction, undoneReply } from '../schema/transactions.js';
import { watchClient } from './abandonment.js';
import { measureIntrospection } from './documents/introspection-size.js';
import { withoutDiscardedErrors } from './nulled-parents.js';
import { complaint } from './refusals.js';
import { operationListOf } from './use-operation-lists.js';
import { jsonFactsOf } from './use-request-body.js';
import { readVariables } from './variables.js';

export type Execute = (args: ExecutionArgs) => ExecutionResult | Promise<ExecutionResult>;

export interface ExecutionOptions {
  runtime: Runtime;
  introspection: boolean;
}

const badInput = { code: 'BAD_USER_INPUT', http: { spec: true, status: 400 } };

/** How many of its errors a request that has too many is shown. */
const errorsShown = 10;

/** Wraps whatever executes an operation, so that it has its own calls and limits, and ends when its client leaves. */
export function useExecution({ runtime, introspection }: ExecutionOptions): Plugin {
  async function executeInScope(execute: Execute, args: ExecutionArgs): Promise<ExecutionResult> {
    const operation = getOperationAST(args.document, args.operationName);
    if (!operation || !args.schema.getRootType(operation.operation)) return execute(args);
    const context = args.contextValue as Context & YogaInitialContext;
    const facts = jsonFactsOf(context.request);
    if (facts.isLong) await letOthersRun();
    const { errors, coerced } = readVariables(args, operation, facts);
    if (errors) return { errors: errors.map((error) => complaint(error, introspection, badInput)) };
    if (facts.isLong) await letOthersRun();

    const list = operationListOf(context.request);
    const execution = Execution.begin(runtime, context, list?.lastExecution);
    const { budget } = execution.scope;
    if (context.params.query?.match(/__schema|__type\b/)) {
      budget.addReply(measureIntrospection(args, operation, coerced, budget.room));
    }

    const stopWatching = watchClient(context.request, operation.operation === OperationTypeNode.QUERY, () => {
      Execution.of(runtime, context).scope.stopQueries(new Failure('UNAVAILABLE', 'The client went away.'));
    });
    try {
      if (asksForTransaction(operation) && !budget.exhausted) {
        return await executeAsTransaction(execution, execute, args, operation, coerced);
      }
      const result = budget.exhausted ? {} : await execute(args);
      return finish(Execution.of(runtime, context), operation, result);
    } finally {
      // A resolver may have begun a transaction, and not waited for it.
      if (execution.scope.transaction) await execution.scope.transaction.rollBack();
      stopWatching();
      if (list) list.lastExecution = Execution.of(runtime, context);
    }
  }

  return {
    onExecute({ executeFn, setExecuteFn }) {
      setExecuteFn((args) => executeInScope(executeFn, args));
    },
  };
}

/** From a socket's callback, the next turn comes before any more sockets are read. The one after it doesn't. */
async function letOthersRun(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

async function executeAsTransaction(
  execution: Execution,
  execute: Execute,
  args: ExecutionArgs,
  operation: OperationDefinitionNode,
  variableValues: Operation['variableValues'],
): Promise<ExecutionResult> {
  execution.isTransaction = true;
  const { settled, ending } = await execution.scope.inTransaction(async (transaction) => {
    const result = finish(execution, operation, await execute(args));
    if (result.errors) void transaction.rollBack();
    return result;
  });
  if (settled.status === 'rejected') throw settled.reason;
  const type = args.schema.getMutationType();
  // With no data and no field's error, the operation has not begun.
  const hasBegun = settled.value.data || settled.value.errors?.some(({ path }) => path);
  if (ending.outcome === 'committed' || !type || !hasBegun) return settled.value;
  const fields = collectFields([operation.selectionSet], {
    fragments: fragmentsOf(args.document),
    variableValues,
  });
  return undoneReply(execution, ending, settled.value, { type, fields });
}

function finish(
  { scope, log, sideErrors }: Execution,
  { operation }: OperationDefinitionNode,
  { data, errors: fieldErrors = [] }: ExecutionResult,
): ExecutionResult {
  const { exhausted } = scope.budget;
  if (!exhausted && fieldErrors.length + sideErrors.length === 0) return { data };
  const isQuery = operation === OperationTypeNode.QUERY;
  const all = [...sideErrors, ...fieldErrors];
  // A mutation's client must learn of every error, even where its field's data is gone.
  const listed = new Set(isQuery && !exhausted ? withoutDiscardedErrors(data, all) : all);
  let errors = [...fieldErrors, ...sideErrors].filter((error) => listed.has(error)).sort(byPath);
  if (!exhausted) return { data, errors: errors.map((error) => log.mask(error)) };

  // A query past a limit fails as a whole. A mutation's client must still learn what was written.
  if (!isQuery) errors = errors.filter((error, at) => at < errorsShown || error.path?.length === 1);
  else errors = exhausted.details.extensions?.limit === 'errors' ? errors.slice(0, errorsShown) : [];
  const others = errors.filter(({ message, path }) => message !== exhausted.message || (!isQuery && path));
  const isTold = others.some(({ message }) => message.endsWith(exhausted.message));
  return {
    data: isQuery ? null : data,
    errors: [...(isTold ? [] : [log.report(exhausted)]), ...others.map((error) => log.mask(error))],
  };
}

/** Executors list errors as they happen, so their order would show which calls were quicker. */
function byPath({ path: left = [] }: GraphQLError, { path: right = [] }: GraphQLError): number {
  for (const [at, step] of left.entries()) {
    const other = right[at];
    if (other === undefined) return 1;
    if (step !== other) return step < other ? -1 : 1;
  }
  return left.length - right.length;
}
