import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  GraphQLError,
  getOperationAST,
  getVariableValues,
  type OperationDefinitionNode,
} from 'graphql';
import type { Plugin, YogaInitialContext } from 'graphql-yoga';
import type { Runtime } from '../calls/runtime.js';
import { Session } from '../calls/session.js';
import type { Context } from '../config/config.js';
import { compile, type Execute, settleListItems } from './compile.js';

/**
 * Runs an operation within a session. Compiling one costs more than running it, so it is compiled only
 * after `compileAfter` runs.
 */
export function useExecution(runtime: Runtime, compileAfter: number): Plugin {
  const history = new WeakMap<OperationDefinitionNode, { runs: number; compiled?: Execute }>();

  async function run(args: ExecutionArgs, operation: OperationDefinitionNode) {
    const past = history.get(operation) ?? { runs: 0 };
    history.set(operation, past);
    if (past.runs++ === compileAfter) past.compiled = await compile(args);
    return (past.compiled ?? execute)(args);
  }

  async function executeInSession(args: ExecutionArgs): Promise<ExecutionResult> {
    const operation = getOperationAST(args.document, args.operationName);
    if (!operation || !args.schema.getRootType(operation.operation)) return execute(args);
    const { errors } = getVariableValues(
      args.schema,
      operation.variableDefinitions ?? [],
      args.variableValues ?? {},
      { maxErrors: 20 },
    );
    if (errors) return { errors: errors.map(asBadInput) };

    const context = args.contextValue as Context & YogaInitialContext;
    const session = Session.of(runtime, context);
    const reported: GraphQLError[] = [];
    session.reported = reported;
    const abandon = () => session.abandon();
    context.request.signal.addEventListener('abort', abandon);
    const result = await run(args, operation);
    context.request.signal.removeEventListener('abort', abandon);

    if (session.exhausted && operation.operation === 'query')
      return { data: null, errors: [session.exhausted] };
    return reported.length > 0 ? { ...result, errors: [...(result.errors ?? []), ...reported] } : result;
  }

  return {
    onSchemaChange: ({ schema }) => settleListItems(schema),
    onExecute: ({ setExecuteFn }) => setExecuteFn(executeInSession),
  };
}

function asBadInput({ message, nodes }: GraphQLError): GraphQLError {
  return new GraphQLError(message, {
    nodes,
    extensions: { code: 'BAD_USER_INPUT', http: { spec: true, status: 400 } },
  });
}
