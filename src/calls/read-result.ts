// Turns what the database sent for one call (a RawResult) into what resolvers give (a CallResult).
import { qualifiedName } from '../catalog/catalog.js';
import { type Limits, limitExceeded } from '../config/limits.js';
import type { DatabaseError, RawResult, SentSet } from '../database/database.js';
import { cutShort, Failure, unknownOutcome } from '../failure.js';
import { distinctNames } from '../plan/names.js';
import type { ServedProcedure } from '../plan/plan.js';
import type { Arguments, Row } from '../values/values.js';
import { type ProcedureError, returnCodeError, typedError } from './procedure-errors.js';
import { failedMidway } from './sets.js';
import { Shaper } from './shaping.js';

/** What came of a call, under the schema's names. */
export interface CallResult {
  /** The fields of its payload, whether or not the schema has one. */
  data: Row;
  errors: ProcedureError[];
  /** An error that has no type, masked. */
  failure?: Failure;
  /** The procedure ran to its end, so its data stands whatever errors it had. */
  finished: boolean;
}

/** Makes the error that stands in a result, in place of a value that can't be given. */
export type Expose = (failure: Failure) => Error;

const mostErrorsLogged = 10;

const textScalars = ['String', 'JSON'];

const shapers = new WeakMap<ServedProcedure, Shaper>();

export function readResult(
  served: ServedProcedure,
  raw: RawResult,
  limits: Limits,
  expose: Expose,
  isInTransaction = false,
): CallResult {
  const { returnCode, rowsAffected, messages } = raw;
  const errors: ProcedureError[] = [];
  const untypedErrors: DatabaseError[] = [];
  for (const error of raw.errors) {
    const typed = typedError(error, served.rules);
    if (typed) errors.push(typed);
    else untypedErrors.push(error);
  }
  const returned = returnCodeError(returnCode, served.rules);
  if (returned) errors.push(returned);

  const data: Row = { returnCode, rowsAffected, messages, errors };
  // A return code that config makes an error is not also given as a value.
  if (served.returnValue) data[served.returnValue.name] = returned ? null : returnCode;
  let shaper = shapers.get(served);
  if (!shaper) {
    shaper = new Shaper(served);
    shapers.set(served, shaper);
  }
  const exposeDrift = (difference: string) => expose(drift(served, difference));
  shaper.readOutputs(raw, data, exposeDrift);
  const hasErrors = errors.length > 0 || untypedErrors.length > 0;
  const withhold = (reason: string) => expose(withheld(served, reason));
  if (served.untyped) {
    const sets = hasErrors ? raw.sets.filter(({ isWhole }) => isWhole !== false) : raw.sets;
    data.resultSets = sets.map((set) => (set.isWhole === false ? withhold(failedMidway) : rowsAsJson(set)));
  } else shaper.readSets(raw, hasErrors, data, exposeDrift, withhold);

  const finished = returnCode !== null;
  const isExplained = untypedErrors.length === 0 && (finished || errors.length > 0) && !raw.exceeded;
  const failure = isExplained ? undefined : failureOf(served, raw, untypedErrors, limits, isInTransaction);
  return { data, errors, failure, finished };
}

/**
 * Keeps the arguments that the payload's links take as keys. A call that went wrong keeps none: a procedure that
 * refuses to update someone else's row must not then have that row shown.
 */
export function keepKeyArguments(
  { keyArguments }: ServedProcedure,
  args: Arguments,
  result: CallResult,
): void {
  if (result.failure || result.errors.length > 0) return;
  for (const [name, { position }] of keyArguments) result.data[name] = args[position];
}

function drift(served: ServedProcedure, difference: string): Failure {
  return withheld(served, `no longer matches the schema: ${difference}`);
}

function withheld({ field, procedure }: ServedProcedure, reason: string): Failure {
  return new Failure('INTERNAL_SERVER_ERROR', `${field} ${reason}.`, {
    log: { procedure: qualifiedName(procedure) },
  });
}

function failureOf(
  { field, kind, config, procedure, inputs }: ServedProcedure,
  { exceeded }: RawResult,
  errors: DatabaseError[],
  limits: Limits,
  isInTransaction: boolean,
): Failure {
  // What a mutation committed before it was cut short stands.
  const mayHaveWritten = kind === 'mutation' && !config.transaction && !isInTransaction;
  if (exceeded) {
    return limitExceeded(limits, exceeded, `${field} was cancelled for sending too much`, mayHaveWritten);
  }
  const log = {
    procedure: qualifiedName(procedure),
    errors: errors.slice(0, mostErrorsLogged).map(({ text, number, severity, state }) => ({
      text: withoutValues(text),
      number,
      severity,
      state,
    })),
  };
  const has = (wanted: DatabaseError['kind']) => errors.some((error) => error.kind === wanted);
  const internal = (message: string) => new Failure('INTERNAL_SERVER_ERROR', message, { log });
  if (has('openTransaction')) {
    const deed =
      isInTransaction || config.transaction ? 'has a BEGIN or COMMIT too many' : 'left a transaction open';
    return internal(`${field} ${deed}, so its work was rolled back.`);
  }
  if (has('lostTransaction')) {
    const message = `${field} ended its transaction by itself, so what it wrote after that stands.`;
    return new Failure('INTERNAL_SERVER_ERROR', message, { log, extensions: unknownOutcome });
  }
  if (has('transient')) {
    return cutShort('UNAVAILABLE', `The database was too busy to finish ${field}`, mayHaveWritten, { log });
  }
  if (has('readOnly')) {
    return internal(
      `${field} is a query, so the database refused its write. If it should write, set its kind in config.`,
    );
  }
  if (has('badInput')) {
    return new Failure('BAD_USER_INPUT', `The database refused the arguments of ${field}.`, { log });
  }
  if (has('unconvertible') || has('notJson')) {
    const what = has('notJson')
      ? 'met text that is not valid JSON'
      : 'could not convert a value to the type it needs';
    // With no text from the client, the value can only be the database's own.
    const takesText = inputs.some(
      ({ argument, scalar, table }) => argument && (table || textScalars.includes(scalar)),
    );
    return new Failure(takesText ? 'BAD_USER_INPUT' : 'INTERNAL_SERVER_ERROR', `${field} ${what}.`, { log });
  }
  return internal(`${field} failed in the database.`);
}

/**
 * A database's message without the values in it. Databases put those in quotes or parentheses, and a
 * value can hold either, so all goes from the first such mark on. Messages that only name an object stay.
 */
function withoutValues(text: string): string {
  const namesObject =
    /^(Invalid (object|column) name|Could not find stored procedure|The \w+ permission was denied|Procedure or function|(relation|column|function|procedure) \S+ does not exist|permission denied)/;
  if (namesObject.test(text)) return text;
  const first = text.search(/['"(:]|(?<=\s)-?\d/);
  return first < 0 ? text : `${text.slice(0, first)}…`;
}

function rowsAsJson({ columns, rows }: SentSet): unknown[] {
  const names = distinctNames(columns.map(({ name }, at) => name || `column${at + 1}`));
  return rows.map(
    (cells) =>
      cells.find((cell) => cell instanceof Error) ??
      Object.fromEntries(names.map((name, at) => [name, cells[at]])),
  );
}
