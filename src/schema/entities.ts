import {
  defaultFieldResolver,
  type GraphQLField,
  type GraphQLResolveInfo,
  isInterfaceType,
  isObjectType,
  isUnionType,
} from 'graphql';
import type { Context } from '../calls/context.js';
import type { Runtime } from '../calls/runtime.js';
import { Failure } from '../failure.js';
import type { EntityKey, ObjectType } from '../plan/plan.js';
import { complaintOf, parseValue } from '../values/parse.js';
import type { Row } from '../values/values.js';
import { Execution } from './execution.js';
import { callLookup, valueAt } from './links.js';
import { resolveCall } from './resolve-call.js';
import { firstRow, raiseErrors } from './shape.js';

type EntitiesField = GraphQLField<unknown, Context, { representations: unknown[] }>;

/**
 * Takes over Apollo's `_entities` field, whose resolver throws for one bad representation, and leaves the promises of
 * the others with nobody to catch them. Here each fails alone. Apollo's still finds the entities that `extend` adds.
 */
export function serveEntities(runtime: Runtime, field: EntitiesField, types: ObjectType[]): void {
  const ours = new Map(types.map((type) => [type.name, type]));
  const { resolve: resolveTheirs = defaultFieldResolver } = field;

  function resolveOne(representation: unknown, context: Context, info: GraphQLResolveInfo): unknown {
    const execution = Execution.of(runtime, context);
    const name = typeNameOf(representation);
    const type = ours.get(name);
    if (type) return resolveEntity(execution, type, representation as Row, info);

    execution.scope.budget.addCalls(1);
    if (!isEntityType(name, info)) {
      const message = 'A representation must be an object whose __typename is an entity of this subgraph.';
      return execution.fail(new Failure('BAD_USER_INPUT', message), info);
    }
    const [entity] = resolveTheirs(
      undefined,
      { representations: [representation] },
      context,
      info,
    ) as unknown[];
    return Promise.resolve(entity).then(
      (value) => execution.give(value, info),
      (error) => execution.fail(error, info),
    );
  }

  // An Error in a list fails only its own item. A rejected promise would too, but graphql-jit misplaces its null.
  function settleOne(...args: Parameters<typeof resolveOne>): unknown {
    try {
      const entity = resolveOne(...args);
      return entity instanceof Promise ? entity.catch(asError) : entity;
    } catch (error) {
      return asError(error);
    }
  }

  field.extensions = { ...field.extensions, generated: true };
  field.resolve = (_, { representations }, context, info) => {
    const { scope, log } = Execution.of(runtime, context);
    if (representations.length > runtime.limits.callsPerRequest)
      scope.budget.addCalls(representations.length);
    const entities: unknown[] = [];
    for (const representation of representations) {
      if (scope.budget.exhausted) throw log.report(scope.budget.exhausted);
      entities.push(settleOne(representation, context, info));
    }
    return entities;
  };
}

function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

function typeNameOf(representation: unknown): string {
  const name = (representation as Row | null)?.__typename;
  return typeof name === 'string' ? name : '';
}

function isEntityType(name: string, { schema }: GraphQLResolveInfo): boolean {
  const type = schema.getType(name);
  const union = schema.getType('_Entity');
  if (isInterfaceType(type)) return type.extensions.apollo !== undefined;
  return isObjectType(type) && isUnionType(union) && schema.isSubType(union, type);
}

function resolveEntity(execution: Execution, type: ObjectType, reference: Row, info: GraphQLResolveInfo) {
  const key = type.keys.find(({ fields }) => fields.every((path) => valueAt(reference, path) !== null));
  const lookup = key?.lookup;
  if (!lookup) execution.scope.budget.addCalls(1);
  const graphType = info.schema.getType(type.name) ?? undefined;

  let believed: Row;
  try {
    if (!key) return requireNullKey(type, reference);
    believed = {
      __typename: type.name,
      ...believedFields(type, key, reference, execution.scope.runtime.timeZone),
    };
  } catch (error) {
    return execution.fail(error, info);
  }
  if (!lookup) return execution.give(believed, info, graphType);

  const set = lookup.served.sets.find((it) => it.type === type);
  return resolveCall(execution, info, {
    type: graphType,
    call: () => callLookup(execution.scope, lookup, reference, []),
    shape(result) {
      raiseErrors(execution, result, info);
      const row = firstRow(set && result.data[set.field]);
      // A spread is several times slower.
      return row && Object.assign({}, row, believed);
    },
  });
}

/** A key that is null finds nothing. One that is left out is a mistake. */
function requireNullKey({ name, keys }: ObjectType, reference: Row): null {
  if (keys.some(({ fields }) => fields.every(([first]) => first && first in reference))) return null;
  throw new Failure('BAD_USER_INPUT', `A representation of ${name} has none of its keys.`);
}

/** Of what the gateway says, only the fields that other subgraphs own, and a key that isn't looked up, are believed. */
function believedFields(type: ObjectType, key: EntityKey, reference: Row, timeZone?: string): Row {
  const believed: Row = {};
  for (const { name, scalar, external } of type.fields) {
    const isBelieved = external || (!key.lookup && key.fields.some(([first]) => first === name));
    const given = isBelieved ? (reference[name] ?? null) : null;
    if (given === null) continue;
    believed[name] = scalar === 'JSON' ? given : parseValue(scalar, given, timeZone);
    if (believed[name] === undefined) {
      throw new Failure('BAD_USER_INPUT', `${name} ${complaintOf(scalar, given, timeZone)}.`);
    }
  }
  return believed;
}
