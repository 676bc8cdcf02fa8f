import {
  coerceInputValue,
  type ExecutionArgs,
  GraphQLError,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  getVariableValues,
  isInputObjectType,
  isInputType,
  type OperationDefinitionNode,
  typeFromAST,
  type VariableDefinitionNode,
} from 'graphql';
import type { JsonFacts } from './use-request-body.js';

type Read = ReturnType<typeof getVariableValues>;

/** A Float is a double by definition. These promise every digit. */
const exactScalars = ['JSON', 'Decimal', 'BigInt', 'ID', '_Any'];

/** An operation's variables as resolvers get them, or what is wrong. */
export function readVariables(
  { schema, variableValues }: ExecutionArgs,
  { variableDefinitions = [] }: OperationDefinitionNode,
  facts: JsonFacts,
): Read {
  const { rounded } = facts;
  const given = variableValues ?? {};
  const read = facts.isLong
    ? readUntilFault(schema, variableDefinitions, given)
    : getVariableValues(schema, variableDefinitions, given, { maxErrors: 20 });
  if (read.errors || rounded.size === 0) return read;

  const inexact = variableDefinitions.find(({ variable, type }) =>
    holdsRounded(given[variable.name.value], typeFromAST(schema, type), rounded),
  );
  if (!inexact) return read;
  const message = `Variable "$${inexact.variable.name.value}" has a number with too many digits to arrive exactly. Send it as a string.`;
  return { errors: [new GraphQLError(message, { nodes: inexact })] };
}

/** graphql-js prints the whole of a bad value for each fault in it. This prints none, and stops at the first. */
function readUntilFault(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
  given: Record<string, unknown>,
): Read {
  const coerced: Record<string, unknown> = Object.create(null);
  for (const definition of definitions) {
    const name = definition.variable.name.value;
    const value = Object.hasOwn(given, name) ? given[name] : undefined;
    const type = typeFromAST(schema, definition.type);
    if (typeof value !== 'object' || value === null || !isInputType(type)) {
      const read = getVariableValues(schema, [definition], given);
      if (read.errors) return read;
      Object.assign(coerced, read.coerced);
      continue;
    }
    try {
      coerced[name] = coerceInputValue(value, type, (path, _, { message }) => {
        const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
        const place = steps.length > 0 ? ` at "${name}${steps.join('')}"` : '';
        throw new GraphQLError(`Variable "$${name}" got invalid value${place}; ${message}`, {
          nodes: definition,
        });
      });
    } catch (error) {
      if (error instanceof GraphQLError) return { errors: [error] };
      throw error;
    }
  }
  return { coerced };
}

function holdsRounded(value: unknown, type: GraphQLType | undefined, rounded: Set<number>): boolean {
  const named = getNamedType(type);
  if (!named) return false;
  if (typeof value === 'number') return exactScalars.includes(named.name) && rounded.has(value);
  if (typeof value !== 'object' || value === null) return false;
  const fields = isInputObjectType(named) && !Array.isArray(value) ? named.getFields() : undefined;
  return Object.entries(value).some(([name, part]) =>
    holdsRounded(part, fields?.[name]?.type ?? named, rounded),
  );
}
