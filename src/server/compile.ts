import { type ExecutionArgs, type ExecutionResult, GraphQLError, type Location, type Token } from 'graphql';
import { compileQuery, isCompiledQuery } from 'graphql-jit';

export type Execute = (args: ExecutionArgs) => ExecutionResult | Promise<ExecutionResult>;

/** Compiles an operation to a function that replies as graphql-js would. Undefined if it can't be compiled. */
export function compile({ schema, document, operationName }: ExecutionArgs): Execute | undefined {
  const compiled = compileQuery(schema, document, operationName ?? undefined);
  if (!isCompiledQuery(compiled)) return undefined;
  let positions: Map<string, number> | undefined;

  // graphql-jit's errors have lines and columns, but no positions, from which Yoga works those out again.
  const asGraphqlError = ({ message, locations = [], path, originalError }: GraphQLError) => {
    positions ??= positionsIn(document.loc);
    return new GraphQLError(message, {
      source: document.loc?.source,
      positions: locations.flatMap(({ line, column }) => positions?.get(`${line}:${column}`) ?? []),
      path,
      originalError: originalError ?? new Error(message),
    });
  };

  return async ({ contextValue, variableValues }) => {
    const result = await compiled.query(undefined, contextValue, variableValues);
    return result.errors ? { errors: result.errors.map(asGraphqlError), data: result.data } : result;
  };
}

function positionsIn(location: Location | undefined): Map<string, number> {
  const positions = new Map<string, number>();
  for (let token: Token | null | undefined = location?.startToken; token; token = token.next) {
    positions.set(`${token.line}:${token.column}`, token.start);
  }
  return positions;
}
