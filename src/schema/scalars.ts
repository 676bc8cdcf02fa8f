import { GraphQLError, GraphQLScalarType, Kind, type ValueNode, valueFromASTUntyped, visit } from 'graphql';
import { survivesAsDouble } from '../values/exact-json.js';
import { complaintOf, parseValue } from '../values/parse.js';
import type { Builder } from './builder.js';

const descriptions = {
  BigInt: 'A whole number of any size, as a string: "9007199254740993".',
  Decimal: 'An exact decimal number, as a string: "19.9900". A number is accepted as input.',
  Date: 'A calendar date: "2024-01-02".',
  Time: 'A time of day: "03:04:05.1234567".',
  LocalDateTime: 'A date and time with no zone: "2024-01-02T03:04:05.1234567".',
  DateTime: 'A date and time with its own offset: "2024-01-02T03:04:05.1234567+05:30".',
  UUID: 'A UUID in lower case. Braces and either case are accepted as input.',
  Base64: 'Binary data, in base64.',
};

/** Adapters deliver values in their final form, so only input needs work. */
export function addScalars(builder: Builder, timeZone: string | undefined): void {
  for (const name of Object.keys(descriptions) as (keyof typeof descriptions)[]) {
    const parse = (given: unknown, nodes?: ValueNode) => {
      const value = parseValue(name, given, timeZone);
      if (value !== undefined) return value;
      throw new GraphQLError(`${name} ${complaintOf(name, given, timeZone)}.`, {
        nodes,
        extensions: { code: 'BAD_USER_INPUT' },
      });
    };
    const scalar = new GraphQLScalarType({
      name,
      description: descriptions[name],
      parseValue: (given) => parse(given),
      // A number's literal text has digits that its double would lose.
      parseLiteral: (node) =>
        parse(
          node.kind === Kind.STRING || node.kind === Kind.INT || node.kind === Kind.FLOAT
            ? node.value
            : undefined,
          node,
        ),
    });
    builder.addScalarType(name, scalar);
  }
  builder.addScalarType(
    'JSON',
    new GraphQLScalarType({
      name: 'JSON',
      description: 'Any JSON value.',
      parseValue: (given) => given,
      parseLiteral: parseJsonLiteral,
    }),
  );
}

function parseJsonLiteral(literal: ValueNode, variables?: Record<string, unknown> | null): unknown {
  const requireExact = (node: ValueNode & { value: string }) => {
    if (survivesAsDouble(node.value)) return;
    throw new GraphQLError(
      'This number has too many digits to arrive exactly in JSON. Send it as a string.',
      {
        nodes: node,
        extensions: { code: 'BAD_USER_INPUT' },
      },
    );
  };
  visit(literal, { IntValue: requireExact, FloatValue: requireExact });
  return valueFromASTUntyped(literal, variables);
}
