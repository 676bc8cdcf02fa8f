// A procedure is never called by plain RPC: the driver would round its arguments. Each call is a small
// batch that casts text into typed variables, runs EXEC, and selects a marker row with the outputs.
import { randomBytes } from 'node:crypto';
import type { ObjectName, Parameter, Procedure } from '../../catalog/catalog.js';
import { quoteName } from '../../tsql/tokens.js';
import type { Arguments, TableValue, Value } from '../../values/values.js';
import type { Trip } from '../database.js';
import { isWorthPreparing } from '../page-sql.js';
import { hasOneContext } from '../session-context.js';
import type { SqlRequest } from './channel.js';
import { canPackClaims, claimParameters, setClaimsSql } from './claims.js';
import { cellSize, decodeSql, encode, orStop, Packing, unpackSql } from './packing.js';
import { pageSelect, type Select } from './page-select.js';
import { insertsFor } from './table-parameter.js';
import { scalarOf, variableType } from './types.js';

/** The name of the marker row's first column. It is random, so no procedure's result can have it. */
export const marker = `procql_${randomBytes(8).toString('hex')}`;

export const quoteObject = ({ schema, name }: ObjectName) => `${quoteName(schema)}.${quoteName(name)}`;

/** A parameter that a call passes. */
interface Passed extends Pick<Parameter, 'name' | 'type' | 'table' | 'output' | 'default'> {
  position: number;
  /** The type that its value is sent as: its own, or that of its default, where the call takes that. */
  sentType: string;
}

const texts = new WeakMap<Procedure, Map<string, string>>();

/**
 * Whether several calls can run in one loop. A table variable can't be declared anew for each, and
 * one call's settings, cursor or `@@IDENTITY` would reach the next.
 */
export function canLoop(trip: Trip): boolean {
  const { parameters, changesSession, readsSession } = trip.procedure;
  if (changesSession === 'settings' || changesSession === 'cursor' || readsSession) return false;
  if (parameters.some(({ table }) => table)) return false;
  return hasOneContext(trip) || canPackClaims(trip);
}

/** `openTransactions` is how many the trip's connection has open. */
export function requestFor(trip: Trip, countsCodePoints: boolean, openTransactions = 0): SqlRequest {
  const { procedure, calls, contexts, hasPayload } = trip;
  const [first = []] = calls;
  const passed = procedure.parameters.flatMap((parameter, position): Passed[] => {
    const { name, type, table, output, defaultType = type } = parameter;
    const isGiven = first[position] !== undefined;
    if (!isGiven && !output) return [];
    const sentType = isGiven ? type : defaultType;
    return [{ name, type, table, output, default: parameter.default, position, sentType }];
  });
  const parameters = claimParameters(trip, countsCodePoints);
  const isLoop = calls.length > 1;
  const fills: string[] = [];

  if (isLoop) {
    const packing = new Packing(countsCodePoints);
    for (const args of calls) for (const parameter of passed) packing.add(encodeArgument(parameter, args));
    parameters.push({ name: 'calls', type: 'int', value: calls.length }, ...packing.parameters());
  } else {
    for (const parameter of passed) {
      const { position, table, sentType } = parameter;
      if (table) {
        const inserts = insertsFor(position, table, first[position] as TableValue, countsCodePoints);
        fills.push(...inserts.statements);
        parameters.push(...inserts.parameters);
      } else {
        const carrier = scalarOf(sentType) === 'Base64' ? 'varbinary' : 'nvarchar';
        parameters.push({ name: `a${position}`, type: carrier, value: encodeArgument(parameter, first) });
      }
    }
  }

  const recurs = fills.length <= passed.length;
  const query = trip.page?.inSql;
  if (query) {
    const page = pageSelect(functionCall(procedure, passed), query);
    const text = batchText(trip, openTransactions, passed, fills, page);
    return {
      text,
      parameters: [...parameters, ...page.parameters],
      recurs: recurs && isWorthPreparing(query),
    };
  }
  const known = texts.get(procedure) ?? new Map<string, string>();
  const sent = passed.map(({ position, sentType }) => position + sentType);
  const claims = `${contexts[0]?.length} ${hasOneContext(trip)}`;
  const key = `${isLoop} ${hasPayload} ${openTransactions} ${claims} ${sent} ${fills}`;
  const text = known.get(key) ?? batchText(trip, openTransactions, passed, fills);
  if (recurs && known.size < 100 && !known.has(key)) texts.set(procedure, known.set(key, text));
  return { text, parameters, recurs };
}

/** An OUTPUT parameter has to be passed for its result to come back, so its default is sent for it. */
function encodeArgument({ position, sentType, default: literal }: Passed, args: Arguments) {
  const given = args[position] as Value | undefined;
  if (given !== undefined || literal === undefined) return encode(given ?? null, sentType);
  const scalar = scalarOf(sentType);
  if (scalar !== 'Base64') return scalar === 'JSON' ? encode(JSON.stringify(literal), sentType) : literal;
  const digits = literal.replace(/^0x/i, '');
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex');
}

function batchText(trip: Trip, openTransactions: number, passed: Passed[], fills: string[], page?: Select) {
  const { procedure, calls, hasPayload } = trip;
  const isLoop = calls.length > 1;
  const setClaims = setClaimsSql(trip);
  const assignments = passed.flatMap(({ position, type, sentType, table, output }, cell) => {
    if (table) return [];
    const sent = isLoop
      ? unpackSql(`@call * ${passed.length * cellSize} + 1`, cell, sentType)
      : decodeSql(`@a${position}`, sentType);
    const value = sentType === type ? sent : `CAST(${sent} AS ${variableType(type)})`;
    const assignment = `SET @v${position} = ${value};`;
    // The commonest key has been checked in full, and a loop pays for every statement.
    return scalarOf(type) === 'Int' && !output ? assignment : orStop(assignment);
  });
  const outputs = passed.flatMap(({ position, type, output }) => {
    if (!output) return [];
    return type === 'json' ? `, CAST(@v${position} AS nvarchar(max))` : `, @v${position}`;
  });
  const statement = callStatement(procedure, passed, page);
  // NOCOUNT keeps the counts of our own statements out of the procedure's.
  const call = [
    ...setClaims.beforeEach,
    ...assignments,
    hasPayload ? `SET NOCOUNT OFF; ${statement} SET NOCOUNT ON;` : statement,
    `SELECT @returned AS ${marker}, @@TRANCOUNT${outputs.join('')};`,
  ];
  return [
    'SET NOCOUNT ON;',
    ...setClaims.once,
    'DECLARE @returned int;',
    ...passed.map((parameter) => `DECLARE ${declarationOf(parameter)};`),
    ...fills,
    ...(isLoop
      ? [
          'DECLARE @call int = 0;',
          `WHILE @call < @calls AND @@TRANCOUNT = ${openTransactions} BEGIN`,
          ...call,
          'SET @returned = NULL; SET @call += 1; END',
        ]
      : call),
  ].join('\n');
}

function callStatement(procedure: Procedure, passed: Passed[], page?: Select): string {
  if (procedure.kind === 'procedure') {
    const list = passed.map(
      (it) => `${parameterName(it.name)} = @v${it.position}${it.output ? ' OUTPUT' : ''}`,
    );
    return `EXEC @returned = ${quoteObject(procedure)} ${list.join(', ')};`;
  }
  const call = functionCall(procedure, passed);
  const statement =
    procedure.kind === 'tableFunction'
      ? withParameters(page ?? { text: `SELECT * FROM ${call}`, parameters: [] }, passed)
      : `SET @v${procedure.parameters.length - 1} = ${call}`;
  return `${statement}; IF @@ERROR = 0 SET @returned = 0;`;
}

function functionCall(procedure: Procedure, passed: Passed[]): string {
  const list = procedure.parameters.flatMap(({ output }, position) => {
    if (output) return [];
    return passed.some((it) => it.position === position) ? `@v${position}` : 'DEFAULT';
  });
  return `${quoteObject(procedure)}(${list.join(', ')})`;
}

/** The optimizer plans for a parameter's value, and only guesses at a variable's. */
function withParameters({ text, parameters }: Select, passed: Passed[]): string {
  if (passed.length === 0) return text;
  const quote = (sql: string) => `N'${sql.replaceAll("'", "''")}'`;
  const declarations = passed.map((it) => declarationOf(it) + (it.table ? ' READONLY' : ''));
  const values = passed.map(({ position }) => `@v${position}`);
  for (const { name, type } of parameters) {
    declarations.push(`@${name} ${type}(max)`);
    values.push(`@${name}`);
  }
  return `EXEC sys.sp_executesql ${quote(text)}, ${quote(declarations.join(', '))}, ${values.join(', ')}`;
}

function declarationOf({ position, type, table, output }: Passed): string {
  if (table) return `@v${position} ${quoteObject(table)}`;
  // Text is converted to json unasked, but json is not converted back.
  return `@v${position} ${type === 'json' && output ? type : variableType(type)}`;
}

/** A parameter's name can't be quoted, so it is checked. */
function parameterName(name: string): string {
  if (/^[\p{L}\p{M}\p{N}_@#$]+$/u.test(name)) return `@${name}`;
  throw new Error(`The catalog has a parameter with an impossible name, ${name}.`);
}
