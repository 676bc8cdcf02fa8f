import type { FieldRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import type { Context } from '../calls/context.js';
import type { Input } from '../plan/plan.js';
import type { Row } from '../values/values.js';
import type { Builder } from './builder.js';

/** A field whose type is known only at run time. */
export interface Field {
  name: string;
  /** A type's name, or a list of it. */
  type: string | [string] | [[string]];
  nullable: boolean;
  inputs?: Input[];
  /** Arguments that stand for no parameter. */
  plainArguments?: PlainArgument[];
  description?: string;
  deprecationReason?: string;
  extensions?: Record<string, unknown>;
  /** Without one, the field reads its parent's property, which compiled operations do in line. */
  resolve?(parent: Row, args: Row, context: Context, info: GraphQLResolveInfo): unknown;
}

export interface PlainArgument {
  name: string;
  type: string | [string];
  defaultValue?: number;
  description: string;
}

type BuiltField = FieldRef<Builder['$inferSchemaTypes']>;

/** The part of Pothos's field builders that we use, without the types that need a static schema. */
interface FieldBuilder {
  field(options: object): BuiltField;
  arg(options: object): unknown;
  listRef(type: string): unknown;
}

export function buildFields(fields: Field[]) {
  return (t: unknown) => {
    // V8 would make a hidden class for each new name in a plain object, which is slow for thousands of types.
    const built: Record<string, BuiltField> = Object.create(null);
    for (const field of fields) built[field.name] = buildField(t as FieldBuilder, field);
    return built;
  };
}

function buildField(t: FieldBuilder, field: Field): BuiltField {
  const { type, nullable, inputs = [], description, deprecationReason, extensions, resolve } = field;
  const args: Record<string, unknown> = {};
  for (const { argument, table, scalar } of inputs) {
    if (!argument) continue;
    const { name, id, required, description } = argument;
    const scalarName = id ? 'ID' : scalar;
    args[name] = t.arg({ type: table ? [table.name] : scalarName, required, description });
  }
  for (const { name, ...options } of field.plainArguments ?? []) args[name] = t.arg(options);
  const items = type[0];
  return t.field({
    type: Array.isArray(items) ? [t.listRef(items[0])] : type,
    nullable,
    args,
    description,
    deprecationReason,
    extensions: { generated: true, ...extensions },
    resolve,
  });
}
