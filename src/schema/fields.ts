import type { FieldRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import type { Builder, Context, Row } from '../config/config.js';
import type { Input } from '../plan/plan.js';

/** A field whose type is known only at run time. */
export interface Field {
  /** A type's name, or a list of it. */
  type: string | [string] | [[string]];
  nullable: boolean;
  inputs?: Input[];
  description?: string;
  deprecationReason?: string;
  extensions?: Record<string, unknown>;
  /** Without one, the field reads its parent's property, which compiled operations do in line. */
  resolve?(parent: Row, args: Row, context: Context, info: GraphQLResolveInfo): unknown;
}

export type Fields = Record<string, Field>;

/** The part of Pothos's field builders that we use, without the types that need a static schema. */
interface FieldBuilder {
  field(options: object): FieldRef<Builder['$inferSchemaTypes']>;
  arg(options: object): unknown;
  listRef(type: string): unknown;
}

export function buildFields(fields: Fields) {
  return (pothos: unknown) => {
    const t = pothos as FieldBuilder;
    const build = ({ type, inputs = [], ...options }: Field) => {
      const args = inputs.flatMap(({ argument, table, scalar }) => {
        if (!argument) return [];
        const { name, id, required, description } = argument;
        return [[name, t.arg({ type: table ? [table.name] : id ? 'ID' : scalar, required, description })]];
      });
      const items = type[0];
      return t.field({
        ...options,
        extensions: { ...options.extensions, generated: true },
        type: Array.isArray(items) ? [t.listRef(items[0])] : type,
        args: Object.fromEntries(args),
      });
    };
    return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, build(field)]));
  };
}
