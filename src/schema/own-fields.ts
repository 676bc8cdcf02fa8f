// The fields that a user adds with `extend`.
import {
  defaultFieldResolver,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isObjectType,
  OperationTypeNode,
} from 'graphql';
import { needsToken } from '../calls/authorize.js';
import type { Context } from '../calls/context.js';
import { rolledBack } from '../calls/executor/pinned.js';
import type { Runtime } from '../calls/runtime.js';
import type { ExtendTools, Guard } from '../config/config.js';
import { validateGuard } from '../config/validate.js';
import type { ObjectType } from '../plan/plan.js';
import { Execution } from './execution.js';
import { asksForTransaction, needsOurHandler } from './transactions.js';

type AnyField = GraphQLField<unknown, Context>;

declare module 'graphql' {
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    /** procql made the field. */
    generated?: boolean;
    /** An anonymous caller gets nothing from the field. */
    needsToken?: boolean;
    procqlGuard?: Guard;
  }
}

export const guard: ExtendTools['guard'] = (rule = {}) => {
  validateGuard(rule);
  return { procqlGuard: { ...rule } };
};

function isOwnField(type: GraphQLNamedType, field: AnyField): boolean {
  const isBuiltIn = type.name.startsWith('__') || type.name === '_Service' || field.name === '_service';
  return !field.extensions.generated && !isBuiltIn;
}

export function superviseOwnFields(runtime: Runtime, schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    for (const field of Object.values(type.getFields())) {
      const isActive = field.resolve !== undefined || field.extensions.procqlGuard !== undefined;
      if (isActive && isOwnField(type, field)) supervise(runtime, field);
    }
  }
}

/** Has a field obey its guard and the request's limits, and tell `call` what kind of operation it is in. */
export function supervise(runtime: Runtime, field: AnyField): void {
  const { resolve = defaultFieldResolver, name, extensions } = field;
  field.resolve = (parent, args, context, info) => {
    // A host that executes the schema itself may give a field that calls nothing no context.
    const execution = Execution.of(runtime, context ?? {});
    execution.isQuery = info.operation.operation !== OperationTypeNode.MUTATION;
    const give = (value: unknown) => execution.give(value, info);
    const fail = (error: unknown) => execution.fail(error, info);
    let value: unknown;
    try {
      execution.scope.budget.throwIfExhausted();
      if (!execution.isOurs && asksForTransaction(info.operation)) throw needsOurHandler;
      // A resolver may have effects of its own, which no rollback would undo.
      if (execution.isTransaction && execution.scope.transaction?.isStopped) throw rolledBack;
      if (extensions.procqlGuard) execution.scope.authorize(extensions.procqlGuard, name);
      value = resolve(parent, args, context, info);
    } catch (error) {
      return fail(error);
    }
    return value instanceof Promise ? value.then(give, fail) : give(value);
  };
}

/** Those with no guard that an anonymous caller can reach, as `Query.secret`. */
export function openOwnFields(runtime: Runtime, schema: GraphQLSchema, types: ObjectType[]): string[] {
  const isGuardedEntity = ({ name }: GraphQLNamedType) =>
    types.some(
      (type) =>
        type.name === name &&
        type.keys.length > 0 &&
        type.keys.every(({ lookup }) => lookup && needsToken(runtime, lookup.served.config)),
    );
  const open: string[] = [];
  const reached = new Set<GraphQLNamedType | null | undefined>([
    schema.getQueryType(),
    schema.getMutationType(),
  ]);
  for (const type of reached) {
    if (isAbstractType(type)) {
      for (const member of schema.getPossibleTypes(type)) {
        if (type.name !== '_Entity' || !isGuardedEntity(member)) reached.add(member);
      }
    }
    if (!isObjectType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      const rule = field.extensions.procqlGuard;
      if (rule ? needsToken(runtime, rule) : field.extensions.needsToken) continue;
      reached.add(getNamedType(field.type));
      if (!rule && isOwnField(type, field)) open.push(`${type.name}.${field.name}`);
    }
  }
  return open;
}
