import {
  type DocumentNode,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  isNonNullType,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  separateOperations,
  TypeInfo,
  type ValueNode,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { measure, type Size } from '../documents/measure.js';

/** A query of a form that graphql-jit answers just as graphql-js does. */
export interface Compilable {
  /** It alone, with its fragments. */
  document: DocumentNode;
  /** The variables that `@skip` and `@include` test. */
  conditions: string[];
  /** The variables that are used where null is an error. */
  required: string[];
  /** The variables that are fields of an input object. If one is left out, graphql-jit makes its field null. */
  nested: string[];
  /** About how much of the heap its code takes. */
  bytes: number;
}

/** Compiling blocks the process, for longer the larger the query is. */
const largest = 500;

/** Undefined for an operation that has to be left to graphql-js. */
export function asCompilable(
  schema: GraphQLSchema,
  whole: DocumentNode,
  operation: OperationDefinitionNode,
): Compilable | undefined {
  if (operation.operation !== OperationTypeNode.QUERY) return undefined;
  const document = separateOperations(whole)[operation.name?.value ?? ''];
  if (!document) return undefined;
  const size = measure(document);
  if (size.fields + size.literals + (operation.variableDefinitions?.length ?? 0) > largest) return undefined;

  const types = new TypeInfo(schema);
  const conditions = new Set<string>();
  const required = new Set<string>();
  const nested = new Set<string>();
  let inputs = 0;
  let isSafe = true;
  const need = (condition: unknown) => {
    isSafe &&= Boolean(condition);
  };
  // graphql-jit reads a custom scalar's list or object once, without its variables, and stores it as JSON.
  const needInputObjects = ({ kind }: ValueNode) => {
    const type = kind === Kind.LIST ? types.getParentInputType() : types.getInputType();
    need(kind === Kind.LIST ? isListType(getNullableType(type)) : isInputObjectType(getNamedType(type)));
  };
  const visitor = visitWithTypeInfo(types, {
    // It keeps names in plain objects.
    Name: ({ value }) => need(!(value in Object.prototype)),
    Field({ name, alias }) {
      // Of what `extend` adds, it treats lists of promises, iterables and scalars in its own way.
      need(name.value === '__typename' || types.getFieldDef()?.extensions.generated);
      need(!alias?.value.startsWith('__'));
    },
    VariableDefinition() {
      inputs += countInputs(types.getInputType());
    },
    ListValue: needInputObjects,
    ObjectValue: needInputObjects,
    ObjectField({ value }) {
      if (value.kind === Kind.VARIABLE) nested.add(value.name.value);
    },
    Directive: ({ name }) => need(name.value === 'skip' || name.value === 'include'),
    Variable({ name }, key) {
      if (key === 'variable') return;
      if (types.getDirective()) conditions.add(name.value);
      if (isNonNullType(types.getInputType())) required.add(name.value);
    },
  });
  visit(document, visitor);
  if (!isSafe) return undefined;
  const bytes = bytesOfCode(size, inputs);
  return { document, conditions: [...conditions], required: [...required], nested: [...nested], bytes };
}

/** As measured on Node 20. The code for a field spells out its whole path several times. */
function bytesOfCode({ fields, depth, aliasLength, literals }: Size, inputs: number): number {
  return fields * (3000 + depth * (600 + 6 * aliasLength)) + literals * 300 + inputs * 1000;
}

/** Each variable gets code of its own for every field of its type, at any depth. */
function countInputs(type: GraphQLType | null | undefined, counted = new Map<GraphQLType, number>()): number {
  const named = getNamedType(type);
  if (!isInputObjectType(named)) return 1;
  if (!counted.has(named)) {
    // Noting it first ends a cycle of types.
    counted.set(named, 1);
    const fields = Object.values(named.getFields());
    counted.set(
      named,
      fields.reduce((sum, field) => sum + countInputs(field.type, counted), 1),
    );
  }
  return counted.get(named) ?? 1;
}
