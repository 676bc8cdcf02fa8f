// A config's types, narrowed to one database by the `Database` that `procql pull` writes. Nothing here runs.
import type SchemaBuilder from '@pothos/core';
import type { Context } from '../calls/context.js';
import type { SchemaTypes } from '../schema/builder.js';
import type {
  ColumnConfig,
  Config,
  ExtendTools,
  LinkConfig,
  LookupConfig,
  ParameterConfig,
  ProcedureConfig,
  ReferenceConfig,
  ReturnsConfig,
  TypeConfig,
} from './config.js';
import type { PageConfig } from './page.js';

/** The form of that `Database`. Each `string` here is a union of names there. */
export interface Pulled {
  /** Those that were served, by their full names. */
  procedures: Record<string, { parameter: string; column: string; args: object; result: unknown }>;
  /** The names of the rest. */
  otherProcedure: string;
  /** Row types and payloads. `column` has the names in the database, and `row` those in the schema. */
  types: Record<string, { column: string; row: object }>;
}

/**
 * A config that is checked against a database. The names of procedures and parameters must be spelt as they are
 * there. Those of types and columns are only offered, since config can make new ones.
 *
 * @example export const procedures: TypedConfig<Database>['procedures'] = { 'Sales.uspGetOrder': {} };
 */
export type TypedConfig<Db extends Pulled> = Narrow<
  Config,
  {
    include?: Offer<ServedName<Db> | Db['otherProcedure']>[];
    exclude?: Offer<ServedName<Db>>[];
    harmless?: Offer<ServedName<Db> | Db['otherProcedure']>[];
    procedures?: Only<
      { [Name in ServedName<Db>]?: TypedProcedure<Db, Db['procedures'][Name]> } & {
        [Name in Db['otherProcedure']]?: ProcedureConfig;
      }
    >;
    types?: { [Name in TypeName<Db>]?: TypedType<Db, Db['types'][Name]> } & Record<string, TypeConfig>;
    extend?: (tools: TypedTools<Db>) => void | Promise<void>;
  }
>;

type ServedName<Db extends Pulled> = keyof Db['procedures'] & string;
type TypeName<Db extends Pulled> = keyof Db['types'] & string;
type PulledProcedure = Pulled['procedures'][string];
type PulledType = Pulled['types'][string];

/** `Base`, with some of its keys replaced. */
type Narrow<Base, Narrower> = Omit<Base, keyof Narrower> & Narrower;

/** Any text, for which an editor offers these. Plain `| string` would swallow them. */
type Offer<Name> = Name | (string & {});

/** TypeScript lets any key into a type that has none. */
type Only<Shape> = [keyof Shape] extends [never] ? Record<string, never> : Shape;

type ByName<Name extends string, Value> = Only<{ [Key in Name]?: Value }>;

type ByOfferedName<Name extends string, Value> = { [Key in Name]?: Value } & Record<string, Value>;

type TypedProcedure<Db extends Pulled, Procedure extends PulledProcedure> = Narrow<
  ProcedureConfig,
  {
    params?: ByName<Procedure['parameter'], ParameterConfig>;
    sample?: ByName<Procedure['parameter'], unknown>;
    returns?: TypedReturns<Db, Procedure> | TypedReturns<Db, Procedure>[];
    page?: TypedPage<Procedure>;
  }
>;

type TypedReturns<Db extends Pulled, Procedure extends PulledProcedure> = Narrow<
  ReturnsConfig,
  { type?: Offer<TypeName<Db>>; column?: Offer<Procedure['column']> | number }
>;

type TypedPage<Procedure extends PulledProcedure> = Narrow<
  PageConfig,
  {
    size?: Procedure['parameter'];
    number?: Procedure['parameter'];
    offset?: Procedure['parameter'];
    sort?: Offer<Procedure['column']>[];
    filter?: Offer<Procedure['column']>[];
  }
>;

type TypedType<Db extends Pulled, Type extends PulledType> = Narrow<
  TypeConfig,
  {
    columns?: ByOfferedName<Type['column'], ColumnConfig>;
    id?: Offer<Type['column']>;
    fields?: Record<string, TypedLookup<Db, LinkConfig> | ReferenceConfig>;
    keys?: (TypedLookup<Db, LookupConfig> | { fields: Offer<keyof Type['row'] & string>[] })[];
  }
>;

/**
 * One alternative for each procedure, so that `procedure` decides what `params` can have. It doesn't depend on the
 * parent's type, or TypeScript would build thousands of alternatives again for each.
 */
type TypedLookup<Db extends Pulled, Base extends LookupConfig> =
  | {
      [Name in ServedName<Db>]: Narrow<Base, { procedure: Name } & TypedKeys<Db['procedures'][Name]>>;
    }[ServedName<Db>]
  | Narrow<Base, { procedure: Db['otherProcedure'] }>;

interface TypedKeys<Procedure extends PulledProcedure> {
  params?: ByName<Procedure['parameter'], string>;
  batch?: Narrow<
    NonNullable<LookupConfig['batch']>,
    { param: Procedure['parameter']; keys: ByOfferedName<Procedure['column'], string> }
  >;
}

type Rows<Db extends Pulled> = { [Name in TypeName<Db>]: Db['types'][Name]['row'] };

/** The arguments can be left out if none is required. */
type ArgsOf<Db extends Pulled, Name extends ServedName<Db>> =
  Record<string, never> extends Db['procedures'][Name]['args']
    ? [args?: Only<Db['procedures'][Name]['args']>]
    : [args: Db['procedures'][Name]['args']];

type Call<Db extends Pulled> = <Name extends ServedName<Db>>(
  context: Context,
  procedure: Name,
  ...args: ArgsOf<Db, Name>
) => Promise<Db['procedures'][Name]['result']>;

type CallWithoutContext<Db extends Pulled> = <Name extends ServedName<Db>>(
  procedure: Name,
  ...args: ArgsOf<Db, Name>
) => Promise<Db['procedures'][Name]['result']>;

interface TypedTools<Db extends Pulled> extends Omit<ExtendTools, 'builder' | 'call' | 'transaction'> {
  /** The Pothos builder, with every generated type in it by name. */
  builder: InstanceType<typeof SchemaBuilder<Narrow<SchemaTypes, { Objects: Rows<Db> }>>>;
  /** Calls a procedure, and resolves to what its own field would give. It rejects if the procedure reports an error. */
  call: Call<Db>;
  /** Keeps the writes of all the calls that `work` makes, or of none. */
  transaction<Result>(
    context: Context,
    work: (call: Call<Db> & CallWithoutContext<Db>) => Result | Promise<Result>,
  ): Promise<Result>;
}
