// Binds a call: turns what a client, a claim or config gives into a checked value for each parameter.

import { limitExceeded } from '../config/limits.js';
import { Failure } from '../failure.js';
import type { Input, InputField, InputType, ServedProcedure } from '../plan/plan.js';
import { Key, parseKey } from '../values/keys.js';
import { complaintOf, parseValue } from '../values/parse.js';
import type { Arguments, Row, ScalarName, TableValue, Value } from '../values/values.js';
import type { Identity } from './identity.js';
import type { Runtime } from './runtime.js';

type Rules = Pick<Runtime, 'dialect' | 'limits' | 'timeZone'>;

/** What a value is bound to: a parameter, or a cell of a table. */
interface Target {
  scalar: ScalarName;
  type: string;
  round?: boolean;
}

/**
 * A call's arguments, from what was `given` by parameter position and from the caller's claims.
 * Throws for a value that doesn't fit.
 */
export function bindArguments(
  runtime: Rules,
  identity: Identity,
  served: ServedProcedure,
  given: unknown[],
): Arguments {
  const args = served.inputs.map((input) => {
    const { position, claim, table, composite, scalar, round } = input;
    const { name, type } = input.parameter;
    const target = { scalar, type, round };
    if (claim) {
      const [held, label] = [identity.requireClaim(claim, served.field), `The claim ${claim}`];
      return composite
        ? bindComposite(runtime, composite, false, held, label)
        : bindClaim(runtime, target, held, label);
    }
    const value = given[position] === undefined ? input.fallback : given[position];
    const label = input.argument?.name ?? name;
    if (table) return bindTable(runtime, table, round, value ?? [], label);
    if (value === undefined) return undefined;
    if (composite) return bindComposite(runtime, composite, round, value, label);
    return bindValue(runtime, target, value, label);
  });
  requireUnbrokenOrder(served, args);
  return args;
}

/** A PostgreSQL parameter with no name can be given only by its position, so none before it can be left out. */
function requireUnbrokenOrder({ procedure, inputs }: ServedProcedure, args: Arguments): void {
  const { parameters } = procedure;
  const unnamed = parameters.findLastIndex(({ name }, at) => name === '' && args[at] !== undefined);
  if (unnamed < 0) return;
  const skipped = parameters.findIndex(({ input }, at) => input === 'optional' && args[at] === undefined);
  if (skipped < 0 || skipped > unnamed) return;
  const [later, earlier] = [unnamed, skipped].map(
    (at) => inputs[at]?.argument?.name ?? `parameter ${at + 1}`,
  );
  throw new Failure(
    'BAD_USER_INPUT',
    `${later} can be given only if ${earlier} is, as it has no name in the database.`,
  );
}

/** The values that a client gave as GraphQL arguments, by parameter position. */
export function givenArguments(inputs: Input[], args: Row): unknown[] {
  const given: unknown[] = [];
  for (const { argument, position } of inputs) {
    if (argument && Object.hasOwn(args, argument.name)) given[position] = args[argument.name];
    if (argument?.mustBeGiven && given[position] === undefined) {
      const message = `${argument.name} cannot be left out, as that could erase a value. If it has none, pass null.`;
      throw new Failure('BAD_USER_INPUT', message);
    }
  }
  return given;
}

/** Binding a table's cell takes about as long as sending this many bytes. */
const bytesPerCell = 50;

/** About how many bytes of work it is to bind these values. */
export function sizeOfGiven(given: unknown): number {
  if (typeof given === 'string') return given.length;
  if (given instanceof Key) return sizeOfGiven(given.value);
  if (typeof given !== 'object' || given === null) return 0;
  let size = 0;
  for (const part of Array.isArray(given) ? given : Object.values(given)) {
    if (part !== undefined) size += bytesPerCell + sizeOfGiven(part);
  }
  return size;
}

/** A client's value is rounded to its type where that is allowed. A key never is. */
export function bindValue(runtime: Rules, target: Target, given: unknown, label: string): Value {
  if (given === null) return null;
  const { dialect } = runtime;
  const { scalar, type, round = false } = target;
  if (given instanceof Key) {
    const key = parse(runtime, scalar, dialect.convertKey(given, type), label, parseKey);
    return requireFit(runtime, key, type, label);
  }

  const value = parse(runtime, scalar, given, label);
  if (!dialect.misfit(value, type)) return value;
  const nearest = dialect.nearest(value, type, round);
  const wouldFitRounded = scalar === 'Decimal' && !dialect.misfit(dialect.nearest(value, type, true), type);
  const remedy = wouldFitRounded ? ' Round it, or set round: true in config.' : '';
  return requireFit(runtime, nearest, type, label, remedy);
}

function bindClaim(runtime: Rules, { scalar, type }: Target, claim: unknown, label: string): Value {
  return requireFit(runtime, parse(runtime, scalar, claim, label), type, label);
}

function parse({ timeZone }: Rules, scalar: ScalarName, given: unknown, label: string, read = parseValue) {
  const value = read(scalar, given, timeZone);
  if (value !== undefined && value !== null) return value;
  throw new Failure('BAD_USER_INPUT', `${label} ${complaintOf(scalar, given, timeZone)}.`);
}

function requireFit({ dialect }: Rules, value: NonNullable<Value>, type: string, label: string, remedy = '') {
  const misfit = dialect.misfit(value, type);
  if (!misfit) return value;
  throw new Failure('BAD_USER_INPUT', `${label} does not fit ${type}: ${misfit}.${remedy}`);
}

function bindTable(
  runtime: Rules,
  { fields }: InputType,
  round: boolean,
  rows: unknown,
  label: string,
): TableValue {
  const { limits } = runtime;
  if (!Array.isArray(rows)) throw new Failure('BAD_USER_INPUT', `${label} must be a list.`);
  if (rows.length > limits.tableRows) {
    throw limitExceeded(limits, 'tableRows', `${label} has too many rows`);
  }
  return rows.map((row: Row, at) => bindRow(runtime, fields, round, row, `${label}[${at}]`));
}

/** A composite travels as a table of one row. */
function bindComposite(
  runtime: Rules,
  fields: InputField[],
  round: boolean,
  given: unknown,
  label: string,
): TableValue | null {
  const row = given instanceof Key ? given.value : given;
  if (row === null) return null;
  if (typeof row !== 'object' || Array.isArray(row))
    throw new Failure('BAD_USER_INPUT', `${label} must be an object.`);
  const names = fields.map(({ name }) => name);
  if (Object.keys(row).some((key) => !names.includes(key))) {
    throw new Failure('BAD_USER_INPUT', `${label} can have only the fields ${names.join(', ')}.`);
  }
  return [bindRow(runtime, fields, round, row as Row, label)];
}

function bindRow(
  runtime: Rules,
  fields: InputField[],
  round: boolean,
  row: Row,
  label: string,
): TableValue[number] {
  const cells: TableValue[number] = [];
  for (const { name, position, scalar, type, nullable } of fields) {
    const cell = Object.hasOwn(row, name) ? row[name] : undefined;
    const place = `${label}.${name}`;
    if (cell === null && !nullable) throw new Failure('BAD_USER_INPUT', `${place} cannot be null.`);
    if (cell !== undefined) cells[position] = bindValue(runtime, { scalar, type, round }, cell, place);
  }
  return cells;
}
