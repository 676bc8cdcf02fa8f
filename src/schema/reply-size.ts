import type { ReplySize } from '../calls/budget.js';
import type { Selection } from './selection.js';

export interface Measurement extends ReplySize {
  errors: number;
}

/** The quotes, colon and comma around a name in JSON. */
const punctuation = 4;

/**
 * How much a field's value will add to the reply, before the executor builds it. What a resolver gives below it is
 * measured when that has run. It stops counting once it is past `room`.
 */
export function measureReply(value: unknown, selection: Selection | undefined, room: ReplySize): Measurement {
  const size = { values: 0, bytes: 0, errors: 0 };
  add(value, selection, size, room);
  return size;
}

function add(part: unknown, fields: Selection | undefined, size: Measurement, room: ReplySize): void {
  if (typeof part === 'string') size.bytes += lengthInJson(part);
  else if (typeof part !== 'object' || part === null) size.bytes += 4;
  else if (Array.isArray(part)) addItems(part, fields, size, room);
  else if (part instanceof Error) size.errors++;
  else if (fields) addFields(part, fields, size, room);
  else addItems(Object.entries(part), undefined, size, room);
}

function addItems(items: unknown[], fields: Selection | undefined, size: Measurement, room: ReplySize): void {
  for (const item of items) {
    if (size.values > room.values || size.bytes > room.bytes) return;
    size.bytes++;
    add(item, fields, size, room);
  }
}

function addFields(object: object, fields: Selection, size: Measurement, room: ReplySize): void {
  for (const { key, property, literals, fails, inner } of fields) {
    if (size.bytes > room.bytes) return;
    size.values += 1 + literals;
    size.bytes += key.length + punctuation;
    if (fails) size.errors++;
    else if (property !== undefined) add((object as Record<string, unknown>)[property], inner, size, room);
  }
}

/** Escapes can make a text six times as long, which is worth knowing of a long one. */
function lengthInJson(text: string): number {
  return text.length < 200 ? text.length + 2 : JSON.stringify(text).length;
}
