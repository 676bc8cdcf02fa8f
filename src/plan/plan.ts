import type { DocumentFormat, Parameter, Procedure, TriggerSet } from '../catalog/catalog.js';
import type { Directives, FieldConfig, ProcedureConfig, TypeConfig } from '../config/config.js';
import type { ConfigPath } from '../config/problems.js';
import type { PageColumn } from '../database/page-query.js';
import type { ScalarName, Value } from '../values/values.js';

/** What is served, and under which names. */
export interface Plan {
  servedProcedures: ServedProcedure[];
  objectTypes: ObjectType[];
  inputTypes: InputType[];
  errorTypes: ErrorType[];
  skipped: Procedure[];
  warnings: string[];
}

export interface ServedProcedure {
  procedure: Procedure;
  /** The catalog's own object. Under `fromSource`, `procedure` is a copy with the facts that following gave. */
  cataloged: Procedure;
  config: ProcedureConfig;
  field: string;
  /** It has a root field. */
  exposed: boolean;
  kind: 'query' | 'mutation';
  /** Its source, and not config's `kind`, makes it a query. So it can be run where the database refuses writes. */
  isReadOnly: boolean;
  /** One for each parameter, in order. */
  inputs: Input[];
  sets: SetField[];
  /** What triggers may send among its sets. These have no field. */
  triggerSets: ExpectedSet[];
  outputs: Output[];
  /** The payload's field that gives the return code under a name of its own. */
  returnValue?: ValueField;
  /** The arguments that its payload's links take as keys, by the names under which a call's data keeps them. */
  keyArguments: Map<string, Input>;
  /** Why its sets are served as JSON. */
  untyped?: string;
  /** Without one, the field gives its only set, or a function's value. */
  payload?: ObjectType;
  /** What its field gives, and so do links to it and `call`. */
  form: ResultForm;
  /** How one of its sets is paged. */
  page?: Page;
  rules: ErrorRule[];
}

export type ResultForm = { kind: 'payload'; type: ObjectType } | PartForm;

/** How one part of a call's data is given: a result set, or a function's value. `field` is its name in that data. */
export type PartForm =
  | { kind: 'rows' | 'one'; field: string; type: ObjectType }
  | { kind: 'page'; field: string; type: ObjectType; page: Page }
  | { kind: 'value'; field: string; scalar: ScalarName | 'ID' };

export type Page = PagedByProcedure | PagedByProcql;

interface PagedSet {
  set: SetField;
  /** Of the object that has its `rows`, `totalCount` and `hasMore`. */
  typeName: string;
  rowType: ObjectType;
  defaultSize: number;
  maxSize: number;
  path: ConfigPath;
}

export interface PagedByProcedure extends PagedSet {
  pagedBy: 'procedure';
  size: Input;
  /** Says where the page starts. It `counts` pages or rows, and is `first` for the first page. */
  start: Input;
  counts: 'pages' | 'rows';
  first: number;
  total?: Total;
}

/** `position` is among the set's columns, or the procedure's parameters. */
export type Total =
  | { from: 'column'; position: number; column: ValueField }
  | { from: 'output'; position: number }
  | { from: 'set'; set: SetField }
  | { from: 'returnCode' };

export interface PagedByProcql extends PagedSet {
  pagedBy: 'procql';
  /** It is a table function, so the database can do the work. */
  inSql: boolean;
  /** All that can be compared, in the order in which they break ties. */
  columns: PageColumn[];
  sort: PageColumn[];
  filter: PageColumn[];
  /** The names of its arguments' types. */
  orderBy?: { name: string; direction: string };
  where?: { name: string; filters: Filter[] };
}

/** A field of `where`. `name` is that of its type, such as `IntFilter`. */
export interface Filter {
  field: string;
  name: string;
  scalar: ScalarName | 'ID';
}

export interface Input {
  parameter: Parameter;
  /** Among the procedure's parameters. */
  position: number;
  scalar: ScalarName;
  table?: InputType;
  /** The fields of a composite, which is given as a JSON object. */
  composite?: InputField[];
  /** Absent where clients can't set it. */
  argument?: Argument;
  claim?: string;
  /** What is sent when nothing is given. Undefined takes the procedure's default. */
  fallback?: Value;
  /** A decimal with more places than its type is rounded, and not refused. */
  round: boolean;
}

export interface Argument {
  name: string;
  /** Its GraphQL type is non-null. */
  required: boolean;
  /** It takes null, but can't be left out, since a NULL that nobody meant could erase a value. */
  mustBeGiven?: boolean;
  id?: boolean;
  description?: string;
}

export interface InputType {
  name: string;
  /** One for each column that takes a value. */
  fields: InputField[];
}

export interface InputField {
  name: string;
  column: string;
  position: number;
  type: string;
  scalar: ScalarName;
  required: boolean;
  nullable: boolean;
  description?: string;
}

export interface Output extends ValueField {
  position: number;
}

/** A result set as the catalog or config foresees it. The flags are the catalog's. */
export interface ExpectedSet extends Omit<TriggerSet, 'columns'> {
  /** In the order in which the procedure sends them. */
  columns: ValueField[];
}

export interface SetField extends ExpectedSet {
  field: string;
  one: boolean;
  repeats: boolean;
  /** A set has a row type, the format of its document, or a column whose first value stands for it. */
  type?: ObjectType;
  format?: DocumentFormat;
  column?: ValueField;
  form: PartForm;
  /** Its place among the sets that the procedure sends, from 0. */
  position: number;
  /** With `merge`, the sets that it stands for. A call sends at most one. */
  branches?: Branch[];
}

export interface Branch extends ExpectedSet {
  position: number;
  /** For each of the merged field's columns, the one of this set that supplies it, if any does. */
  sources: (ValueField | undefined)[];
}

export interface ObjectType {
  name: string;
  config: TypeConfig;
  fields: ValueField[];
  /** The field that is also shown as `id`. */
  id?: ValueField;
  links: Link[];
  keys: EntityKey[];
}

/** A field that holds a column or an output parameter. */
export interface ValueField {
  name: string;
  /** Its name in the database. */
  source: string;
  /** Its type in the database, unless config declared it. */
  type?: string;
  /** What clients get, and what a row holds once it has been read. */
  scalar: ScalarName;
  /** What the database sends, where config converts that to another scalar. */
  sent?: ScalarName;
  trim?: boolean;
  nullable: boolean;
  id?: boolean;
  hidden?: boolean;
  external?: boolean;
  description?: string;
  deprecated?: string;
  directives?: Directives;
}

/** A field of a parent. A key can reach into one, as in `variation.id`. */
export type FieldPath = string[];

export interface Lookup {
  served: ServedProcedure;
  /** `type` is the database's type for the parent's field, where that is known. */
  bindings: { input: Input; from: FieldPath; type?: string }[];
  batch?: KeyBatch;
}

/** The inputs that the parent doesn't supply, which stay arguments. */
export function openInputs({ served, bindings, batch }: Lookup): Input[] {
  return served.inputs.filter(
    (input) => input !== batch?.input && !bindings.some((it) => it.input === input),
  );
}

export interface KeyBatch {
  input: Input;
  format: 'table' | 'json' | 'list';
  separator: string;
  /** `cell` is the table type's column for the key. */
  keys: { column: ValueField; from: FieldPath; cell?: InputField }[];
}

export type Link = { name: string; config: FieldConfig } & (
  | { lookup: Lookup; one: boolean; column?: ValueField; requires: string[] }
  | { reference: ObjectType; key: [to: string, from: string][] }
);

export interface EntityKey {
  fields: FieldPath[];
  /** Absent for an entity that another subgraph owns. */
  lookup?: Lookup;
}

export interface ErrorType {
  name: string;
  code: string;
  fields: Record<string, ScalarName>;
}

export interface ErrorRule {
  type: ErrorType;
  number?: number;
  state?: number;
  message?: string | RegExp;
  returnCode?: number;
  text?: string;
}
