import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  type Location,
  type SelectionNode,
  type Token,
  visit,
} from 'graphql';
import { isIncluded } from '../../schema/selection.js';
import type { Execute } from '../use-execution.js';

/** Compiles a query for one choice of its `@skip` and `@include` conditions. Undefined if graphql-jit can't. */
export async function compile(
  schema: GraphQLSchema,
  document: DocumentNode,
  conditions: Record<string, unknown>,
): Promise<Execute | undefined> {
  const { compileQuery, isCompiledQuery } = await import('graphql-jit');
  const compiled = compileQuery(schema, withOptionalDefaults(withoutDirectives(document, conditions)));
  if (!isCompiledQuery(compiled)) return undefined;
  const location = document.definitions[0]?.loc;
  let positions: Map<string, number> | undefined;

  // graphql-jit's errors have lines and columns, but no positions, from which Yoga works those out again.
  const asGraphqlError = ({ message, locations = [], path, originalError }: GraphQLError) => {
    positions ??= positionsIn(location);
    return new GraphQLError(message, {
      source: location?.source,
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

/** graphql-jit mixes up the conditions of a fragment that is used twice, so it is shown none. */
function withoutDirectives(document: DocumentNode, conditions: Record<string, unknown>): DocumentNode {
  const leave = (node: SelectionNode) => (isIncluded(node, conditions) ? { ...node, directives: [] } : null);
  return visit(document, { Field: { leave }, InlineFragment: { leave }, FragmentSpread: { leave } });
}

/** graphql-jit ignores the default of a non-null variable. A null for one has been refused before it runs. */
function withOptionalDefaults(document: DocumentNode): DocumentNode {
  return visit(document, {
    VariableDefinition: (node) =>
      node.defaultValue && node.type.kind === Kind.NON_NULL_TYPE ? { ...node, type: node.type.type } : false,
    SelectionSet: () => false,
  });
}

/** The position of each token of the document that has this location in it. */
function positionsIn(location: Location | undefined): Map<string, number> {
  const positions = new Map<string, number>();
  let token: Token | null | undefined = location?.startToken;
  while (token?.prev) token = token.prev;
  for (; token; token = token.next) positions.set(`${token.line}:${token.column}`, token.start);
  return positions;
}
