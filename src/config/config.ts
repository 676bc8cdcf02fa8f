import type { Context } from '../calls/context.js';
import type { ClrType } from '../database/database.js';
import type { Builder } from '../schema/builder.js';
import type { Row, ScalarName, Value } from '../values/values.js';
import type { FederationConfig } from './federation.js';
import type { HostAuthConfig, HostConfig, ImportedCatalog } from './host.js';
import type { Limits } from './limits.js';
import type { PageConfig } from './page.js';
import type { Pulled, TypedConfig } from './typed.js';

/**
 * Names from the database match in any letter case, with or without `@` and brackets, and without
 * their underscores where that is unambiguous.
 */
export interface Config extends HostConfig {
  /** Patterns such as `Reports.*`. Nothing is served unless it matches one or is in `procedures`. */
  include?: string[];
  exclude?: string[];
  procedures?: Record<string, ProcedureConfig>;
  /** Procedures, such as one that logs errors, whose writes don't make a caller a mutation. Patterns, as in `include`. */
  harmless?: string[];
  /** By GraphQL type name: a row type or a payload. */
  types?: Record<string, TypeConfig>;
  /**
   * The IANA name of the zone that the database keeps its times in, such as `UTC` or `Europe/London`. With it, an
   * argument whose type has no zone accepts `Z` or an offset, and is converted. Results are as they are stored.
   */
  timeZone?: string;
  /** Rounds a decimal argument that has more places than its type. Without this, it is refused. */
  round?: boolean;
  /** Every parameter accepts null, unless its procedure or the parameter itself has `nullable: false`. */
  nullable?: boolean;
  /** Serves these SQL Server types as text, such as `/1/2/` and `POINT (-0.12 51.5)`, in place of Base64. */
  asText?: ClrType[];
  /** Serves an Apollo Federation 2 subgraph. */
  federation?: boolean | FederationConfig;
  /** Adds `mutation @transaction { … }`, which keeps the writes of all of its fields, or of none. */
  transactions?: boolean;
  /** Adds what config can't express. */
  extend?: (tools: ExtendTools) => void | Promise<void>;
  /** The file that `procql pull` wrote, or its JSON. With it, the server starts without reading the database. */
  catalog?: string | ImportedCatalog;
  database?: DatabaseConfig;
  auth?: AuthConfig;
  /** Origins whose pages may call the API. None by default. */
  cors?: { origins: string[]; credentials?: boolean };
  /** On by default. Each example opens as a tab. */
  graphiql?: boolean | { examples: string[] };
  /** On by default. */
  introspection?: boolean;
  /** Serves Prometheus metrics at `/metrics`. */
  metrics?: boolean;
  logLevel?: 'debug' | 'info' | 'warn' | 'error' | 'silent';
  limits?: Partial<Limits>;
  /** Compiles a query that is sent again. On by default. Like `batch` and `share`, it changes no answer. */
  compile?: boolean;
  /** Merges a request's equal calls, and sends its calls to one procedure together. On by default. */
  batch?: boolean;
  /** Lets concurrent requests with the same claims share a round trip. On by default. */
  share?: boolean;
}

/** Who may use a field. With `auth`, and neither of these, it is anyone with a token. */
export interface Guard {
  /** The caller needs one of these roles. */
  roles?: string[];
  /** Needs no token. */
  public?: boolean;
}

export interface ProcedureConfig extends Directives, Guard {
  /** The root field's name. With `false` there is none, and links and `call` can still use it. */
  field?: string | false;
  /** Overrides what the source shows. Queries get merged, retried and sent by GET. */
  kind?: 'query' | 'mutation';
  /**
   * Follows its dynamic SQL, synonyms and system procedures. `kind: 'query'` and `returns.columns` then rest on the
   * source, and are mistakes once it no longer bears them out.
   */
  fromSource?: boolean;
  description?: string;
  deprecated?: string;
  params?: Record<string, ParameterConfig>;
  /**
   * All its parameters accept null, and not only those that the source shows to. A mutation's must still be given,
   * unless the source only tests them, so that a forgotten argument erases nothing.
   */
  nullable?: boolean;
  /** One entry for each result set, in order. */
  returns?: ReturnsConfig | ReturnsConfig[];
  /** Serves one of its sets a page at a time. */
  page?: PageConfig;
  /** Gives a query a payload, with its messages, return code and errors. `false` says that its return code can stay unseen. */
  payload?: boolean;
  /** Gives the return code as a value too, in a payload field of this name. It is null for a code that `errors` names. */
  returnCode?: { field: string; description?: string };
  /** Your own error types, by name. The first rule that matches applies. */
  errors?: Record<string, ErrorConfig>;
  /** Any error undoes all of the call's writes. */
  transaction?: boolean;
  /** Its own deadline, in place of `limits.timeoutMs`. */
  timeoutMs?: number;
  /** How many connections its calls may use at once. The rest wait. */
  concurrency?: number;
  /** Arguments with which `procql pull` runs it, and rolls it back, to learn its result sets. */
  sample?: Record<string, unknown>;
}

export interface ParameterConfig {
  /** The name of its argument and of its output field. */
  field?: string;
  description?: string;
  /** Leaves out the argument and the output field. */
  hidden?: boolean;
  /** Takes its value from this claim of the caller's token, and is no argument. */
  claim?: string;
  /** Always has this value, and is no argument. */
  value?: Value;
  /** Accepts null though it has no default, and is NULL when left out. `false` overrides the source. */
  nullable?: boolean;
  /** Rounds a decimal that has more places than its type, or a table's cells that do. Overrides the top level's. */
  round?: boolean;
  /** Must be given though it has a default. */
  required?: boolean;
  /** `JSON` is for text that holds JSON, and for a PostgreSQL composite. */
  type?: 'ID' | 'JSON';
  /** Drops the spaces that end an output's text. */
  trim?: boolean;
}

/** A scalar's name, with `!` for one that is never null. */
export type ScalarType = ScalarName | `${ScalarName}!`;

export interface ReturnsConfig {
  /** The payload field. `rows`, `rows2` and so on by default. */
  field?: string;
  /** The row type's name. Procedures that give the same name share the type. */
  type?: string;
  /** One row or null, in place of a list. */
  one?: boolean;
  /** Declares the columns, for a set whose shape can't be read. */
  columns?: Record<string, ScalarType>;
  /** Gives this column of the first row, in place of the rows. A name, or a position that counts from 1. */
  column?: string | number;
  /**
   * Makes one field of this set and later ones, of which a call sends only one. `true` takes those that are like it,
   * or else all. A list names them by position.
   */
  merge?: boolean | number[];
  /** Converts the value of `column`, or of a scalar function. One that doesn't fit exactly fails its field. */
  as?: ScalarName | 'ID';
  /** Drops the spaces that end the value of `column`, or of a scalar function. */
  trim?: boolean;
}

/** Matches an error that meets all of `number`, `state` and `message`, or else a return code. */
export interface ErrorConfig {
  number?: number;
  state?: number;
  message?: string | RegExp;
  returnCode?: number;
  /** Fields taken from the named groups of `message`. */
  fields?: Record<string, ScalarName>;
  /** Shown in place of the procedure's own text. */
  text?: string;
}

export interface TypeConfig extends Omit<Directives, 'override'> {
  description?: string;
  columns?: Record<string, ColumnConfig>;
  /** A column that is also shown as `id: ID`, by which clients' caches know a row. */
  id?: string;
  /** Links to other rows, by field name. */
  fields?: Record<string, LinkConfig | ReferenceConfig>;
  /** Makes the type a federated entity. `{ fields }` is a key of one that another subgraph owns. */
  keys?: (LookupConfig | { fields: string[] })[];
  /** The type stands for another subgraph's interface, and adds its fields to all types that implement it. */
  interfaceObject?: boolean;
}

export interface ColumnConfig extends Directives {
  field?: string;
  description?: string;
  deprecated?: string;
  /** Leaves it out of the schema. Links can still use it. */
  hidden?: boolean;
  /**
   * `ID` shows a column as an ID. `JSON` parses its text, or a PostgreSQL composite. Any scalar declares a field that
   * no procedure returns.
   */
  type?: ScalarName | 'ID';
  /** Converts its values. One that doesn't fit exactly fails its field. */
  as?: ScalarName | 'ID';
  /** Drops the spaces that end its text, as those that fill a `char(n)`. */
  trim?: boolean;
  nullable?: boolean;
  /** Another subgraph supplies it. A link that uses it gets `@requires`. */
  external?: boolean;
}

/** How to find rows from the fields of a parent. */
export interface LookupConfig {
  procedure: string;
  /** For each parameter, the parent's field that gives its value. On a payload it can be an argument of the call. */
  params?: Record<string, string>;
  /** Calls a set-based procedure once for all parents. */
  batch?: {
    /** The parameter that takes the keys. */
    param: string;
    /** For each key column of the result, the parent's field that it equals. */
    keys: Record<string, string>;
    /** How a text parameter takes the keys. */
    format?: 'json' | 'list';
    /** For a list. A comma by default. */
    separator?: string;
  };
}

export interface LinkConfig extends LookupConfig, FieldConfig {
  one?: boolean;
  /** Gives this column of the first row, in place of the rows. A name, or a position that counts from 1. */
  column?: string | number;
}

/** An object made of the parent's own fields, with no call: a reference to another subgraph's entity. */
export interface ReferenceConfig extends FieldConfig {
  type: string;
  /** For each field of `type`, the parent's field that gives its value. */
  key: Record<string, string>;
}

export interface FieldConfig extends Directives {
  description?: string;
  deprecated?: string;
  /** With `false`, a failed call nulls the parent. */
  nullable?: boolean;
  provides?: string;
}

export interface Directives {
  shareable?: boolean;
  inaccessible?: boolean;
  tags?: string[];
  /** Uses of those in `federation.composeDirectives`, such as `@cost(weight: 5)`. */
  directives?: string[];
  /** The subgraph from which this one takes the field over. */
  override?: string;
}

export interface DatabaseConfig {
  /** `DATABASE_URL` by default. */
  url?: string;
  /** Queries go here, except those that follow a mutation in their request. */
  replicaUrl?: string;
  poolSize?: number;
  /** Prepares the SQL that is sent often. On by default, except behind a PostgreSQL pooler. */
  prepare?: boolean;
  /** Merged into the driver's own config. Entra sign-in goes here, as `authentication`. */
  options?: Record<string, unknown>;
}

export interface AuthConfig extends HostAuthConfig {
  secret?: string;
  /** The address of the keys, or of an OpenID discovery document. Or one for each issuer, by issuer. */
  jwksUrl?: string | Record<string, string>;
  /** `secret` and `jwksUrl` need this, and `audience`. */
  issuer?: string | string[];
  audience?: string | string[];
  /** HS256 for a secret, and RS256 and ES256 for JWKS, by default. */
  algorithms?: string[];
  /** The claims that hold a caller's roles. Only `scp` and `scope` are split at spaces. */
  roles?: { claims: string[] };
  /** One claim, `roles` by default, which is always split at spaces. Prefer `roles`. */
  rolesClaim?: string;
  /** How far the issuer's clock may be from ours. 10 by default. */
  clockToleranceSeconds?: number;
  /** For each SESSION_CONTEXT key, the claim that gives its value. */
  sessionContext?: Record<string, string>;
}

export interface ExtendTools {
  /** The Pothos builder, with every generated type in it by name. */
  builder: Builder;
  /**
   * Calls a procedure that config lists or includes, with its guards, and batched like a link. It
   * resolves to what the procedure's own field would give, and rejects if the procedure reports an error.
   *
   * @example call<Order[]>(context, 'Sales.uspGetOrdersByCustomer', { CustomerId: 1 })
   */
  call<Result = unknown>(context: Context, procedure: string, args?: Row): Promise<Result>;
  /**
   * Guards a field of your own as a procedure is guarded. Give what it returns as the field's `extensions`.
   *
   * @example t.string({ extensions: guard({ roles: ['admin'] }), resolve: () => 'For admins only.' })
   */
  guard(rule?: Guard): Record<string, unknown>;
  /**
   * Keeps the writes of all the calls that `work` makes, or of none. It commits once `work` has resolved, and
   * rolls back and rejects if `work` or any of its calls fails.
   *
   * @example
   * transaction(context, async (call) => {
   *   const { orderId } = await call<{ orderId: number }>('AddOrder');
   *   await call('AddLine', { OrderId: orderId });
   * });
   */
  transaction<Result>(
    context: Context,
    work: (call: TransactionCall) => Result | Promise<Result>,
  ): Promise<Result>;
}

/** A `call` for which the context may be left out. */
interface TransactionCall {
  <Result = unknown>(procedure: string, args?: Row): Promise<Result>;
  <Result = unknown>(context: Context, procedure: string, args?: Row): Promise<Result>;
}

/**
 * Adds types to a config, and does nothing else. With the `Database` that `procql pull` writes, an editor completes
 * the database's names, and `extend` has typed rows.
 *
 * @example export default defineConfig({ include: ['Reports.*'] });
 * @example export default defineConfig<Database>({ procedures: { 'Sales.uspGetOrder': {} } });
 */
export function defineConfig<Db extends Pulled | undefined = undefined>(
  config: Db extends Pulled ? TypedConfig<Db> : Config,
): Config {
  return config as Config;
}
