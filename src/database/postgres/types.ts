import pg from 'pg';
import { Failure } from '../../failure.js';
import {
  checkDigits,
  checkLength,
  checkReal,
  checkSeconds,
  checkSigned,
  nearestReal,
} from '../../values/checks.js';
import { parseExactJson } from '../../values/exact-json.js';
import type { Key } from '../../values/keys.js';
import { fractionOf, nearestDecimal, roundSeconds } from '../../values/rounding.js';
import { parseType, type ScalarName, type Value } from '../../values/values.js';
import type { Dialect } from '../database.js';
import { createOrdering } from './ordering.js';

/** Each type's scalar, its OID and its array's OID. Any other type is served as its text. */
const types: [name: string, scalar: ScalarName, oid: number, arrayOid: number][] = [
  ['boolean', 'Boolean', 16, 1000],
  ['bytea', 'Base64', 17, 1001],
  ['bigint', 'BigInt', 20, 1016],
  ['smallint', 'Int', 21, 1005],
  ['integer', 'Int', 23, 1007],
  ['text', 'String', 25, 1009],
  ['json', 'JSON', 114, 199],
  ['real', 'Float', 700, 1021],
  ['double precision', 'Float', 701, 1022],
  ['character varying', 'String', 1043, 1015],
  ['date', 'Date', 1082, 1182],
  ['time without time zone', 'Time', 1083, 1183],
  ['timestamp without time zone', 'LocalDateTime', 1114, 1115],
  ['timestamp with time zone', 'DateTime', 1184, 1185],
  ['numeric', 'Decimal', 1700, 1231],
  ['uuid', 'UUID', 2950, 2951],
  ['jsonb', 'JSON', 3802, 3807],
];

function scalarOf(type: string): ScalarName {
  if (type.endsWith('[]')) return 'JSON';
  const { name } = parseType(type);
  return types.find(([known]) => known === name)?.[1] ?? 'String';
}

/** Undefined for a type that is not in the list above. */
export function typeOfOid(oid: number): string | undefined {
  const [name, , , arrayOid] = types.find((type) => type[2] === oid || type[3] === oid) ?? [];
  return oid === arrayOid ? `${name}[]` : name;
}

function misfit(value: NonNullable<Value>, type: string): string | undefined {
  if (type === 'integer' && value === (Number(value) | 0)) return undefined;
  const { name, size, scale = 0 } = parseType(type);
  const text = String(value);
  if (type.endsWith('[]')) return misfitOfList(text, name);
  if (name === 'smallint' || name === 'integer' || name === 'bigint') {
    return checkSigned(text, { smallint: 16, integer: 32, bigint: 64 }[name]);
  }
  if (name === 'real') return checkReal(Number(value));
  if (name === 'numeric') return size ? checkDigits(text, size, scale) : undefined;
  if (name.startsWith('time')) return checkSeconds(text, size ?? 6);
  if (text.includes('\0')) return 'it holds a NUL character';
  return name.startsWith('character') && size ? checkLength([...text].length, size, 'characters') : undefined;
}

function misfitOfList(json: string, type: string): string | undefined {
  if (!json.startsWith('[')) return 'it must be a list';
  if (!/^(bigint|numeric)/.test(type)) return undefined;
  // Whoever parsed the client's JSON may have changed such a number already.
  const items: unknown[] = JSON.parse(json).flat(Infinity);
  const isUnsafe = (item: unknown) => typeof item === 'number' && Math.abs(item) > Number.MAX_SAFE_INTEGER;
  return items.some(isUnsafe) ? 'a number that large must be sent as a string' : undefined;
}

function nearest(value: NonNullable<Value>, type: string, round: boolean): NonNullable<Value> {
  const { name, size, scale = 0 } = parseType(type);
  if (name === 'real') return nearestReal(Number(value));
  if (name === 'numeric' && size) return nearestDecimal(String(value), scale, round);
  const isTime = ['Time', 'LocalDateTime', 'DateTime'].includes(scalarOf(type));
  return isTime ? roundSeconds(nearestMicrosecond(String(value)), size ?? 6) : value;
}

/** PostgreSQL reads the part of a second as a double, and takes half a microsecond to the even side. */
function nearestMicrosecond(time: string): string {
  const isTieAboveEven = (Number(fractionOf(time)) * 1e6) % 2 === 0.5;
  return roundSeconds(isTieAboveEven ? time.replace(/(\.\d{6})\d+/, '$1') : time, 6);
}

function convertKey({ value, type: from = '' }: Key, type: string): unknown {
  if (from === 'real' && type === 'double precision') return Math.fround(Number(value));
  // The spaces that fill a character(n) count for nothing, and a cast to other text drops them.
  const isPadded = typeof value === 'string' && parseType(from).name === 'character';
  return isPadded && scalarOf(type) === 'String' ? value.replace(/(?<! ) +$/, '') : value;
}

export const dialect: Dialect = {
  scalarOf,
  misfit,
  nearest,
  convertKey,
  textKey: (text) => text,
  ordering: createOrdering(),
};

/** A value as the text that PostgreSQL reads for its type. */
export function encode(value: Value, type: string): string | null {
  if (value === null) return null;
  if (type === 'bytea') return `\\x${Buffer.from(String(value), 'base64').toString('hex')}`;
  if (!type.endsWith('[]')) return String(value);
  const element = type.slice(0, -2);
  const literal = (item: unknown): string => {
    if (item === null) return 'NULL';
    if (Array.isArray(item)) return `{${item.map(literal).join()}}`;
    const isJson = typeof item === 'object' || element.startsWith('json');
    return quoteItem(String(encode(isJson ? JSON.stringify(item) : String(item), element)));
  };
  return literal(JSON.parse(String(value)));
}

/** For the literal of an array or a composite. */
export function quoteItem(text: string): string {
  const needsEscapes = text.includes('"') || text.includes('\\');
  return `"${needsEscapes ? text.replace(/["\\]/g, '\\$&') : text}"`;
}

export type Decode = (text: string) => unknown;

const unrepresentable = () =>
  new Failure(
    'INTERNAL_SERVER_ERROR',
    'The value is infinity, NaN or a date outside the years 1 to 9999, which its GraphQL type cannot hold.',
  );
const checked =
  (pattern: RegExp, convert: Decode): Decode =>
  (text) =>
    pattern.test(text) ? convert(text) : unrepresentable();

const decoders: Partial<Record<ScalarName, Decode>> = {
  Boolean: (text) => text === 't',
  Int: Number,
  Float: checked(/\d/, Number),
  Decimal: checked(/\d/, String),
  Date: checked(/^\d{4}-\d\d-\d\d$/, String),
  LocalDateTime: checked(/^\d{4}-.*\d$/, (text) => text.replace(' ', 'T')),
  DateTime: checked(/^\d{4}-.*[+-]\d\d(:\d\d)?$/, (text) =>
    text.replace(' ', 'T').replace(/[+-]\d\d$/, '$&:00'),
  ),
  Base64: checked(/^\\x/, (text) => Buffer.from(text.slice(2), 'hex').toString('base64')),
  JSON: parseExactJson,
};

/** Undefined where the text is already the value. */
export function decoderOf(type: string): Decode | undefined {
  if (!type.endsWith('[]')) return decoders[scalarOf(type)];
  return arrayDecoder(decoderOf(type.slice(0, -2)) ?? String);
}

/** `decode` reads an element. */
export function arrayDecoder(decode: Decode): Decode {
  const parseTextArray: Decode = pg.types.getTypeParser(1009 as number);
  const decodeAll = (item: unknown): unknown => {
    if (item === null) return null;
    const value = Array.isArray(item) ? item.map(decodeAll) : decode(String(item));
    return (Array.isArray(value) && value.find((inner) => inner instanceof Error)) || value;
  };
  return (text) => decodeAll(parseTextArray(text));
}
