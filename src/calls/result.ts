import type { GraphQLError } from 'graphql';
import { qualifiedName } from '../catalog/catalog.js';
import type { Row } from '../config/config.js';
import type { DatabaseError, Outcome, SentSet } from '../database/database.js';
import { distinctNames } from '../plan/names.js';
import type { Operation } from '../plan/plan.js';
import { limitExceeded, unknownOutcome, withoutValues } from './failure.js';
import { type ProcedureError, returnCodeError, typedError } from './procedure-errors.js';
import type { Runtime } from './runtime.js';
import { SetReader } from './sets.js';

/** What came of a call, under the schema's names. */
export interface Result {
  /** The fields of its payload, whether or not the schema has one. */
  data: Row;
  errors: ProcedureError[];
  /** An error that has no type, masked. */
  failure?: GraphQLError;
  /** The procedure ran to its end, so its data stands whatever errors it had. */
  finished: boolean;
  bytes: number;
}

const setReaders = new WeakMap<Operation, SetReader>();

export function readResult(runtime: Runtime, operation: Operation, outcome: Outcome): Result {
  const { returnCode, rowsAffected, messages, bytes } = outcome;
  const errors: ProcedureError[] = [];
  const untypedErrors: DatabaseError[] = [];
  for (const error of outcome.errors) {
    const typed = typedError(error, operation.rules);
    if (typed) errors.push(typed);
    else untypedErrors.push(error);
  }
  const returned = returnCodeError(returnCode, operation.rules);
  if (returned) errors.push(returned);

  const data: Row = { returnCode, rowsAffected, messages, errors };
  for (const { field, position } of operation.outputs) data[field] = outcome.outputs[position] ?? null;
  if (operation.untyped) data.resultSets = outcome.sets.map(rowsAsJson);
  else {
    const reader = setReaders.get(operation) ?? new SetReader(operation.sets);
    setReaders.set(operation, reader);
    reader.read(outcome.sets, data, (difference) =>
      runtime.fail(
        'INTERNAL_SERVER_ERROR',
        `${operation.field} no longer matches the schema: ${difference}.`,
        {
          log: { procedure: qualifiedName(operation.procedure) },
        },
      ),
    );
  }

  const finished = returnCode !== null;
  const isExplained = untypedErrors.length === 0 && (finished || errors.length > 0) && !outcome.exceeded;
  const failure = isExplained ? undefined : failureOf(runtime, operation, outcome, untypedErrors);
  return { data, errors, failure, finished, bytes };
}

function failureOf(
  { fail, limits }: Runtime,
  operation: Operation,
  { exceeded }: Outcome,
  errors: DatabaseError[],
) {
  const { field, kind, config } = operation;
  // What a mutation committed before it was cut short stands.
  const isUnknown = kind === 'mutation' && !config.transaction;
  const doubt = isUnknown ? ', so the outcome is unknown' : '';
  if (exceeded) {
    const error = limitExceeded(
      fail,
      exceeded,
      limits[exceeded],
      `${field} was cancelled for sending too much${doubt}`,
    );
    if (isUnknown) Object.assign(error.extensions, unknownOutcome);
    return error;
  }
  const log = {
    procedure: qualifiedName(operation.procedure),
    errors: errors.map(({ text, number, severity, state }) => ({
      text: withoutValues(text),
      number,
      severity,
      state,
    })),
  };
  const has = (wanted: DatabaseError['kind']) => errors.some((error) => error.kind === wanted);
  if (has('openTransaction')) {
    return fail('INTERNAL_SERVER_ERROR', `${field} left a transaction open, so its work was rolled back.`, {
      log,
    });
  }
  if (has('lostTransaction')) {
    const message = `${field} rolled its transaction back, so only what it wrote after that stands.`;
    return fail('INTERNAL_SERVER_ERROR', message, { log, extensions: unknownOutcome });
  }
  if (has('transient')) {
    const extensions = isUnknown ? unknownOutcome : undefined;
    return fail('UNAVAILABLE', `The database was too busy to finish ${field}${doubt}.`, { log, extensions });
  }
  if (has('badInput'))
    return fail('BAD_USER_INPUT', `The database refused the arguments of ${field}.`, { log });
  return fail('INTERNAL_SERVER_ERROR', `${field} failed in the database.`, { log });
}

function rowsAsJson({ columns, rows }: SentSet): unknown[] {
  const names = distinctNames(columns.map(({ name }, at) => name || `column${at + 1}`));
  return rows.map(
    (cells) =>
      cells.find((cell) => cell instanceof Error) ??
      Object.fromEntries(names.map((name, at) => [name, cells[at]])),
  );
}

/** What the procedure's own field gives: its payload, its only result set, or a function's value. */
export function valueOfResult({ payload, sets, outputs }: Operation, { data }: Result): unknown {
  return payload ? data : data[(sets[0] ?? outputs[0])?.field ?? ''];
}
