import type { Catalog, DatabaseKind, DocumentFormat, ObjectName, Procedure } from '../catalog/catalog.js';
import type { Structure } from '../catalog/structure.js';
import type { Key } from '../values/keys.js';
import type { Arguments, ScalarName, Value } from '../values/values.js';
import type { Amount, SizeLimits } from './meter.js';
import type { Ordering, TripPage } from './page-query.js';
import type { SessionContext } from './session-context.js';

/** All that the rest of procql knows of a database. It opens no connection until one is needed. */
export interface Database {
  kind: DatabaseKind;
  /** How many connections can be in use at once. */
  poolSize: number;
  /** Whether one round trip can make calls whose session contexts differ. */
  mixesContexts: boolean;
  /** The pool's open connections. */
  countConnections(): { used: number; idle: number };
  /** Never waits for a connection that is in use. Fails with a SetupError that gives the cause and the remedy. */
  checkConnection(): Promise<void>;
  readCatalog(reading: CatalogReading): Promise<Catalog>;
  readStructure(): Promise<Structure>;
  /** Text that changes when a procedure does. */
  fingerprint(): Promise<string>;
  dialect(catalog: Catalog): Dialect;
  /** For `procql explain`. The trip is not sent. */
  explain(trip: Trip): Promise<Explanation>;
  /** If this rejects, nothing was sent. */
  connect(): Promise<Connection>;
  close(): Promise<void>;
}

export interface Explanation {
  /** What would be sent. */
  sql: string;
  /** Absent where there is no T-SQL procedure's source to read. */
  advice?: Advice[];
}

export interface Advice {
  /** Of the definition as the database keeps it, from 1. */
  line: number;
  text: string;
}

export interface CatalogReading {
  /** Chooses, from the names of all procedures, those to read in full. */
  select(names: ObjectName[]): ObjectName[];
  onProgress?(done: number, total: number): void;
}

/** The database's rules for values. Pure. */
export interface Dialect {
  scalarOf(type: string): ScalarName;
  /** Why the database would cut, round or refuse the value, if it would. */
  misfit(value: NonNullable<Value>, type: string): string | undefined;
  /** The value as the database would round it. A decimal loses more than floating-point noise only with `round`. */
  nearest(value: NonNullable<Value>, type: string, round: boolean): NonNullable<Value>;
  /** A link's key as the database would convert it to the type, where comparisons would see no difference. */
  convertKey(key: Key, type: string): unknown;
  /** The same text for all strings that the database holds equal. */
  textKey(text: string): string;
  ordering: Ordering;
}

export interface Connection {
  /**
   * Makes the calls in order, in one round trip. Each result has its call's position. Some may be missing,
   * as a THROW ends a batch, but not all. If it rejects, any of the calls may have run.
   */
  run(trip: Trip): Promise<RawResult[]>;
  /** Opens a transaction for one call of `only`, or else for any calls. */
  begin(only?: Procedure): Promise<void>;
  /** A procedure has ended the transaction, so that what is sent next would run outside it. */
  readonly hasLostTransaction: boolean;
  /** Returns the error, if the database refused to commit. */
  commit(): Promise<DatabaseError | undefined>;
  /** Returns false if a procedure may have committed a transaction for any calls, so that its work stands. */
  rollback(): Promise<boolean>;
  /** Stops the running trip. */
  cancel(): void;
  /** Gives the connection back clean, or closes it. Never rejects. */
  release(): Promise<void>;
}

export interface Trip {
  procedure: Procedure;
  /** All of them give the same parameters. */
  calls: Arguments[];
  /** By call: what the session must hold while it runs. */
  contexts: SessionContext[];
  limits: SizeLimits;
  /** What the caller has read so far. */
  read?: Amount;
  /** Where the database can see to it, the calls write nothing. */
  isReadOnly?: boolean;
  /** Whether this column or output will be parsed as JSON. A composite then comes as JSON text, not as its literal. */
  isJson?(column: string): boolean;
  /** Each of its calls wants only this page of a set. */
  page?: TripPage;
  /** Without this, results may lack `rowsAffected` and `messages`. */
  hasPayload?: boolean;
}

/** What the database sent for one call, and how much that was. */
export interface RawResult extends Amount {
  sets: SentSet[];
  /** By parameter position. An Error stands for a value that couldn't be read exactly. */
  outputs: unknown[];
  /** Null if an error ended the procedure. Its outputs are then lost. */
  returnCode: number | null;
  rowsAffected: number[];
  messages: Message[];
  errors: DatabaseError[];
  /** The limit for which the call was cancelled. */
  exceeded?: keyof SizeLimits;
}

export interface SentSet {
  /** Sets of one shape often share this array, so work can be cached on it. */
  columns: SentColumn[];
  rows: unknown[][];
  /** A FOR JSON or FOR XML result has one column, named `json` or `xml`, with the text in pieces. */
  format?: DocumentFormat;
  /** Only a page of its rows was kept, out of this many. An Error is why the page could not be picked. */
  rowsFound?: number | Error;
  /** Whether its statement ran to the end, where the reply shows that. The rows of one that didn't are dropped. */
  isWhole?: boolean;
}

export interface SentColumn {
  name: string;
  type: string;
  scalar: ScalarName;
}

export interface Message {
  text: string;
  number: number | null;
  severity: number | null;
  state: number | null;
}

export type ConstraintCode = 'DUPLICATE' | 'FOREIGN_KEY' | 'CHECK' | 'NOT_NULL' | 'TOO_LONG';

export interface DatabaseError extends Message {
  kind:
    | ConstraintCode
    | 'raised'
    | 'badInput'
    | 'unconvertible'
    | 'notJson'
    | 'transient'
    | 'openTransaction'
    | 'lostTransaction'
    | 'readOnly'
    | 'system';
}

export const defaultPoolSize = 10;

/** SQL Server's own CLR types, which have a text form. */
export const clrTypes = ['hierarchyid', 'geography', 'geometry'] as const;

export type ClrType = (typeof clrTypes)[number];

export interface DatabaseOptions {
  /** Values of these types are text, in place of Base64. */
  asText?: ClrType[];
  /** Undefined leaves it to the connection string, or else to `defaultPoolSize`. */
  poolSize?: number;
  /** Whether SQL that is sent often is prepared. Undefined leaves it to the adapter. */
  prepare?: boolean;
  /** Told of a setting that is passed over, or has an effect that the user may not expect. */
  warn?(message: string): void;
  /** Passed to the driver. */
  options?: Record<string, unknown>;
}

export function emptyResult(): RawResult {
  return {
    sets: [],
    outputs: [],
    returnCode: null,
    rowsAffected: [],
    messages: [],
    errors: [],
    rows: 0,
    bytes: 0,
  };
}
