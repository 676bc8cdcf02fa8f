import {
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
  getOperationAST,
  type OperationDefinitionNode,
  valueFromASTUntyped,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import type { Context } from '../../calls/context.js';
import type { Runtime } from '../../calls/runtime.js';
import { Execution } from '../../schema/execution.js';
import { cacheRoom } from '../cache-room.js';
import { nulledParentOf } from '../nulled-parents.js';
import type { Execute } from '../use-execution.js';
import { asCompilable, type Compilable } from './compilable.js';
import { compile } from './compile.js';

export interface CompilerOptions {
  schema: GraphQLSchema;
  runtime: Runtime;
  /** Compiling a query costs more than running it, so it is first run this many times. */
  compileAfter: number;
}

/** A query with one choice of its conditions. */
interface Variant {
  runs: number;
  /** Code holds on to its whole document, so it is kept no longer than something else keeps that. */
  code?: WeakMap<OperationDefinitionNode, Execute | undefined>;
}

/** What a variant takes of the heap before it is compiled, beside its key. */
const bytesToCount = 200;

/** Runs a query that comes again as compiled code. Whatever might answer differently goes to the usual executor. */
export function useCompiler({ schema, runtime, compileAfter }: CompilerOptions): Plugin {
  const queries = new WeakMap<OperationDefinitionNode, { id: number; compilable?: Compilable }>();
  const variants = new LRUCache<string, Variant>({ max: 2000, maxSize: cacheRoom() });
  let lastId = 0;

  function compiledFor(args: ExecutionArgs): Execute | Promise<Execute | undefined> | undefined {
    const operation = getOperationAST(args.document, args.operationName);
    // A plugin can choose another schema for a request, or a resolver for columns, which compiled code reads in line.
    if (!operation || args.schema !== schema || args.fieldResolver) return undefined;
    let query = queries.get(operation);
    if (!query) {
      query = { id: ++lastId, compilable: asCompilable(args.schema, args.document, operation) };
      queries.set(operation, query);
    }
    if (!query.compilable) return undefined;
    const { document, conditions, required, nested, bytes } = query.compilable;
    if (required.some((name) => args.variableValues?.[name] === null)) return undefined;
    if (nested.some((name) => valueOfVariable(name, operation, args) === undefined)) return undefined;

    const chosen = conditions.map((name) => [name, valueOfVariable(name, operation, args)] as const);
    const key = chosen.length > 0 ? `${query.id} ${chosen}` : String(query.id);
    const known = variants.get(key);
    if (known?.code) return known.code.get(operation);
    const variant = known ?? { runs: 0 };
    const size = bytesToCount + key.length;
    if (!known) variants.set(key, variant, { size });
    if (variant.runs++ < compileAfter || size + bytes > variants.maxSize) return undefined;

    const code = new WeakMap<OperationDefinitionNode, Execute | undefined>();
    variants.set(key, { ...variant, code }, { size: size + bytes });
    return compile(args.schema, document, Object.fromEntries(chosen)).then(
      (compiled) => code.set(operation, compiled).get(operation),
      (error) => {
        runtime.logger.warn({ cause: String(error) }, 'A query cannot be compiled, so it runs more slowly.');
        return undefined;
      },
    );
  }

  async function run(usual: Execute, args: ExecutionArgs): Promise<ExecutionResult> {
    const found = compiledFor(args);
    const compiled = found instanceof Promise ? await found : found;
    if (!compiled) return usual(args);
    const result = await compiled(args);
    const context = args.contextValue as Context;
    const hasNulledParent = result.errors?.some((error) => nulledParentOf(result.data, error) !== undefined);
    // With no data at all, graphql-jit has refused variables that graphql-js accepts.
    const mayDiffer = hasNulledParent || !result.data;
    if (!mayDiffer || Execution.of(runtime, context).scope.isStopped) return result;
    // Where an error nulls a parent, the two executors list different errors. A query is safe to run again.
    Execution.begin(runtime, context, Execution.of(runtime, context).earlier);
    return usual(args);
  }

  return {
    onExecute({ executeFn, setExecuteFn }) {
      setExecuteFn((args) => run(executeFn, args));
    },
  };
}

function valueOfVariable(name: string, operation: OperationDefinitionNode, args: ExecutionArgs): unknown {
  const given = args.variableValues?.[name];
  if (given !== undefined) return given;
  const definition = operation.variableDefinitions?.find(({ variable }) => variable.name.value === name);
  return definition?.defaultValue && valueFromASTUntyped(definition.defaultValue);
}
