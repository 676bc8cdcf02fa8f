import type { Catalog } from '../../catalog/catalog.js';
import {
  checkDigits,
  checkLength,
  checkRange,
  checkReal,
  checkSeconds,
  checkSigned,
} from '../../values/checks.js';
import { parseType, type ScalarName, trimFraction, type Value } from '../../values/values.js';
import type { Dialect } from '../database.js';
import { hierarchyidMisfit } from './clr/hierarchyid.js';
import { spatialMisfit } from './clr/spatial-argument.js';
import { encodedLength } from './code-pages.js';
import { convertKey, nearest, smallestReal } from './conversions.js';
import { createOrdering } from './ordering.js';

const typesByScalar: Record<ScalarName, string> = {
  Boolean: 'bit',
  Int: 'tinyint smallint int',
  Float: 'real float',
  BigInt: 'bigint',
  Decimal: 'decimal numeric money smallmoney',
  Date: 'date',
  Time: 'time',
  LocalDateTime: 'datetime datetime2 smalldatetime',
  DateTime: 'datetimeoffset',
  UUID: 'uniqueidentifier',
  Base64: 'binary varbinary image timestamp hierarchyid geography geometry',
  // The last three are our own names, which clr/as-text.ts explains.
  String: 'char varchar text nchar nvarchar ntext xml json vector hierarchyidText geographyText geometryText',
  JSON: 'sql_variant',
};

const scalars = new Map(
  Object.entries(typesByScalar).flatMap(([scalar, names]) =>
    names.split(' ').map((name) => [name, scalar as ScalarName]),
  ),
);

export function isBuiltIn(type: string): boolean {
  return scalars.has(parseType(type).name);
}

/** Any other type is a CLR type, which arrives as its bytes. */
export function scalarOf(type: string): ScalarName {
  return scalars.get(parseType(type).name) ?? 'Base64';
}

/** `bytes` is -1 for (max). */
export function spellType(name: string, bytes: number, precision: number, scale: number): string {
  if (name === 'decimal' || name === 'numeric') return `${name}(${precision},${scale})`;
  if (name === 'time' || name === 'datetime2' || name === 'datetimeoffset') return `${name}(${scale})`;
  if (!/(char|binary)$/.test(name)) return name;
  if (bytes < 0) return `${name}(max)`;
  return `${name}(${name.startsWith('n') ? bytes / 2 : bytes})`;
}

const standIns = new Map([
  ['text', 'varchar(max)'],
  ['ntext', 'nvarchar(max)'],
  ['json', 'nvarchar(max)'],
  ['vector', 'nvarchar(max)'],
  ['image', 'varbinary(max)'],
  ['timestamp', 'binary(8)'],
  ['hierarchyidText', 'hierarchyid'],
  ['geographyText', 'geography'],
  ['geometryText', 'geometry'],
]);

/** The type of a variable that can hold such a value. It is built from known parts, so it is safe in SQL. */
export function variableType(type: string): string {
  const { name, size, scale } = parseType(type);
  if (!scalars.has(name)) throw new Error(`The catalog has an unknown type, ${type}.`);
  const sizes = [size === Infinity ? 'max' : size, scale].filter((part) => part !== undefined);
  return standIns.get(name) ?? (sizes.length > 0 ? `${name}(${sizes.join()})` : name);
}

export function createDialect({ collation = '', codePage = 1252 }: Catalog): Dialect {
  const encoding = codePage === 65001 ? 'utf8' : `cp${codePage}`;
  const ignoresCase = /_CI(_|$)/i.test(collation);
  const ignoresAccents = /_AI(_|$)/i.test(collation);
  return {
    scalarOf,
    misfit: (value, type) => misfit(value, type, encoding),
    nearest,
    convertKey,
    ordering: createOrdering(collation),
    textKey(text) {
      let end = text.length;
      while (text[end - 1] === ' ') end--;
      const key = ignoresCase ? text.slice(0, end).toUpperCase() : text.slice(0, end);
      return ignoresAccents ? key.normalize('NFD').replace(/\p{M}/gu, '') : key;
    },
  };
}

function misfit(value: NonNullable<Value>, type: string, encoding: string): string | undefined {
  if (type === 'int' && value === (Number(value) | 0)) return undefined;
  const { name, size, scale = 0 } = parseType(type);
  const text = String(value);
  switch (name) {
    case 'tinyint':
      return checkRange(text, 0n, 255n);
    case 'smallint':
    case 'int':
    case 'bigint':
      return checkSigned(text, { smallint: 16, int: 32, bigint: 64 }[name]);
    case 'real':
      return checkNormal(Number(value), smallestReal) ?? checkReal(Number(value));
    case 'float':
      return checkNormal(Number(value), 2 ** -1022);
    case 'decimal':
    case 'numeric':
      return checkDigits(text, size ?? 18, scale);
    case 'money':
    case 'smallmoney':
      return checkDigits(text, 19, 4) ?? checkMoney(text, name === 'money' ? 64 : 32);
    case 'time':
    case 'datetime2':
      return checkSeconds(text, size ?? 7);
    case 'datetimeoffset': {
      const year = new Date(text).getUTCFullYear();
      return year < 1 || year > 9999
        ? 'in UTC it is outside the years 1 to 9999'
        : checkSeconds(text, size ?? 7);
    }
    case 'datetime':
      if (text < '1753') return 'it must be from 1753 to 9999-12-31T23:59:59.997';
      return /:\d\d(\.\d\d?[037]?)?$/.test(text)
        ? undefined
        : 'its seconds must have three decimal places at most, ending in 0, 3 or 7';
    case 'smalldatetime':
      if (text < '1900' || text >= '2079-06-07') return 'it must be from 1900 to 2079-06-06';
      return text.endsWith(':00') ? undefined : 'it must be a whole minute';
    case 'binary':
    case 'varbinary':
    case 'timestamp':
      return checkLength(Buffer.byteLength(text, 'base64'), size ?? 8, 'bytes');
    case 'sql_variant': {
      const inner: unknown = JSON.parse(text);
      if (typeof inner === 'object') return 'it must be text, a number, true or false';
      return misfit(String(inner), 'nvarchar(4000)', encoding);
    }
    case 'hierarchyidText':
      return hierarchyidMisfit(text);
    case 'geographyText':
    case 'geometryText':
      return spatialMisfit(text);
    default:
      return checkText(text, name, size ?? Infinity, encoding);
  }
}

function checkNormal(value: number, smallest: number): string | undefined {
  return value !== 0 && Math.abs(value) < smallest ? 'it is too near zero' : undefined;
}

function checkMoney(text: string, bits: number): string | undefined {
  const [whole, fraction = ''] = trimFraction(text).split('.');
  return checkSigned(whole + fraction.padEnd(4, '0'), bits) && 'it is too large';
}

function checkText(text: string, name: string, size: number, encoding: string): string | undefined {
  if (/\p{Surrogate}/u.test(text)) return 'it holds half of a surrogate pair';
  const isLegacy = name === 'char' || name === 'varchar' || name === 'text';
  if (!isLegacy || !/\P{ASCII}/u.test(text)) return checkLength(text.length, size, 'characters');
  const length = encodedLength(text, encoding);
  if (length === undefined) return "it holds a character that the database's code page lacks";
  return checkLength(length, size, 'bytes');
}
