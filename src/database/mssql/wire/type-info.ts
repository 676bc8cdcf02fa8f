// Types as MS-TDS 2.2.5.4 describes them: each says how long its values are, and how to decode them.
import { spellType } from '../types.js';
import { Bytes } from './bytes.js';
import type { Decode } from './values.js';
import * as values from './values.js';

export interface WireType {
  /** As T-SQL spells it. */
  type: string;
  read(bytes: Bytes): unknown;
}

/** The iconv name for the code page of a collation's five bytes. */
export type EncodingOf = (collation: Buffer) => string | undefined;

type FixedType = keyof typeof fixedSizes;

const fixedSizes = {
  bit: 1,
  tinyint: 1,
  smallint: 2,
  int: 4,
  bigint: 8,
  real: 4,
  float: 8,
  smallmoney: 4,
  money: 8,
  smalldatetime: 4,
  datetime: 8,
  uniqueidentifier: 16,
};

const neverNull: Record<number, FixedType> = {
  48: 'tinyint',
  50: 'bit',
  52: 'smallint',
  56: 'int',
  58: 'smalldatetime',
  59: 'real',
  60: 'money',
  61: 'datetime',
  62: 'float',
  122: 'smallmoney',
  127: 'bigint',
};

/** The size that follows the code says which of these it is. */
const nullable: Record<number, FixedType[]> = {
  36: ['uniqueidentifier'],
  38: ['tinyint', 'smallint', 'int', 'bigint'],
  104: ['bit'],
  109: ['real', 'float'],
  110: ['smallmoney', 'money'],
  111: ['smalldatetime', 'datetime'],
};

const decimals: Record<number, string> = { 106: 'decimal', 108: 'numeric' };
const times = { 41: 'time', 42: 'datetime2', 43: 'datetimeoffset' } as const;
const strings: Record<number, string> = {
  165: 'varbinary',
  167: 'varchar',
  173: 'binary',
  175: 'char',
  231: 'nvarchar',
  239: 'nchar',
};
const legacyBlobs: Record<number, string> = { 34: 'image', 35: 'text', 99: 'ntext' };
const codes = { guid: 0x24, date: 0x28, variant: 0x62, clr: 0xf0, xml: 0xf1 };

export function readTypeInfo(bytes: Bytes, encodingOf: EncodingOf): WireType {
  const code = bytes.u8();
  const fixed = neverNull[code];
  if (fixed) {
    const [decode, size] = [values[fixed], fixedSizes[fixed]];
    return { type: fixed, read: (from) => decode(from.buffer, from.take(size), from.at) };
  }
  const family = nullable[code];
  if (family) {
    const size = bytes.u8();
    const type = family.find((name) => fixedSizes[name] === size);
    if (type) return { type, read: afterByteLength(values[type]) };
  }
  if (decimals[code]) {
    const [, precision = 0, scale = 0] = bytes.slice(3);
    return {
      type: spellType(decimals[code], 0, precision, scale),
      read: afterByteLength(values.decimal(scale)),
    };
  }
  if (isTime(code)) {
    const scale = bytes.u8();
    return { type: spellType(times[code], 0, 0, scale), read: afterByteLength(values[times[code]](scale)) };
  }
  if (strings[code]) {
    const size = bytes.u16();
    const decode = stringDecoder(strings[code], bytes, encodingOf);
    if (size === 0xffff) return { type: spellType(strings[code], -1, 0, 0), read: inChunks(decode) };
    return { type: spellType(strings[code], size, 0, 0), read: afterShortLength(decode) };
  }
  if (legacyBlobs[code]) {
    bytes.take(4);
    const decode = stringDecoder(legacyBlobs[code], bytes, encodingOf);
    for (let tableNameParts = bytes.u8(); tableNameParts > 0; tableNameParts--) bytes.text(bytes.u16());
    return { type: legacyBlobs[code], read: afterPointer(decode) };
  }
  return readOtherType(code, bytes, encodingOf);
}

function readOtherType(code: number, bytes: Bytes, encodingOf: EncodingOf): WireType {
  const name = () => bytes.text(bytes.u8());
  const longName = () => bytes.text(bytes.u16());
  switch (code) {
    case codes.date:
      return { type: 'date', read: afterByteLength(values.date) };
    case codes.variant:
      bytes.take(4);
      return { type: 'sql_variant', read: (from) => readVariant(from.slice(from.u32()), encodingOf) };
    case codes.xml: {
      const hasSchema = bytes.u8() === 1;
      if (hasSchema) for (const skip of [name, name, longName]) skip();
      return { type: 'xml', read: inChunks(values.unicode) };
    }
    case codes.clr: {
      bytes.take(2);
      const [, , type] = [name(), name(), name(), longName()];
      return { type, read: inChunks(values.binary) };
    }
    default:
      throw new Error(`The server sent a value of unknown type ${code}.`);
  }
}

function isTime(code: number): code is keyof typeof times {
  return code in times;
}

function stringDecoder(type: string, bytes: Bytes, encodingOf: EncodingOf): Decode {
  if (type.endsWith('binary') || type === 'image') return values.binary;
  const collation = bytes.slice(5);
  return type.startsWith('n') ? values.unicode : values.legacyText(encodingOf(collation));
}

function readVariant(variant: Buffer, encodingOf: EncodingOf): unknown {
  if (variant.length === 0) return null;
  const bytes = new Bytes(variant);
  const code = bytes.u8();
  const properties = bytes.slice(bytes.u8());
  const fixed = code === codes.guid ? 'uniqueidentifier' : neverNull[code];
  let decode = fixed ? values[fixed] : values.date;
  if (decimals[code]) decode = values.decimal(properties.readUInt8(1));
  else if (isTime(code)) decode = values[times[code]](properties.readUInt8(0));
  else if (strings[code]) decode = stringDecoder(strings[code], new Bytes(properties), encodingOf);
  return decode(variant, bytes.at, variant.length);
}

function afterByteLength(decode: Decode): WireType['read'] {
  return (bytes) => {
    const length = bytes.u8();
    return length === 0 ? null : decode(bytes.buffer, bytes.take(length), bytes.at);
  };
}

function afterShortLength(decode: Decode): WireType['read'] {
  return (bytes) => {
    const length = bytes.u16();
    return length === 0xffff ? null : decode(bytes.buffer, bytes.take(length), bytes.at);
  };
}

function afterPointer(decode: Decode): WireType['read'] {
  return (bytes) => {
    const pointerLength = bytes.u8();
    if (pointerLength === 0) return null;
    bytes.take(pointerLength + 8);
    return decode(bytes.buffer, bytes.take(bytes.u32()), bytes.at);
  };
}

function inChunks(decode: Decode): WireType['read'] {
  return (bytes) => {
    const [low, high] = [bytes.u32(), bytes.u32()];
    if (low === 0xffffffff && high === 0xffffffff) return null;
    const chunks: Buffer[] = [];
    for (let length = bytes.u32(); length > 0; length = bytes.u32()) chunks.push(bytes.slice(length));
    const whole = chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
    return decode(whole, 0, whole.length);
  };
}
