import {
  type ExecutionArgs,
  type ExecutionResult,
  GraphQLError,
  type GraphQLSchema,
  getNullableType,
  isListType,
  isObjectType,
  type Location,
  type Token,
} from 'graphql';

export type Execute = (args: ExecutionArgs) => ExecutionResult | Promise<ExecutionResult>;

/** Compiles an operation to a function that replies as graphql-js would. Undefined if it can't be compiled. */
export async function compile({
  schema,
  document,
  operationName,
}: ExecutionArgs): Promise<Execute | undefined> {
  const { compileQuery, isCompiledQuery } = await import('graphql-jit');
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

/**
 * When a promise in a list rejects, graphql-jit puts its null at the list's end, over some other item.
 * It places an Error value rightly, so each list that may hold promises gets those instead.
 */
export function settleListItems(schema: GraphQLSchema): void {
  const settle = (value: unknown): unknown => {
    if (value instanceof Promise)
      return value.then(settle, (error) => (error instanceof Error ? error : new Error(String(error))));
    return Array.isArray(value) ? value.map(settle) : value;
  };
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || type.name.startsWith('__')) continue;
    for (const field of Object.values(type.getFields())) {
      const { resolve, extensions } = field;
      if (resolve && !extensions.generated && isListType(getNullableType(field.type)))
        field.resolve = (...args) => settle(resolve(...args));
    }
  }
}
