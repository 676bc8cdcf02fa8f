// Links through a procedure that takes many keys: gathers the keys, calls it once, and deals its rows out by key.
import DataLoader from 'dataloader';
import { Failure } from '../failure.js';
import type { KeyBatch, ServedProcedure } from '../plan/plan.js';
import { Key, parseKey } from '../values/keys.js';
import { complaintOf } from '../values/parse.js';
import { type Row, type ScalarName, trimFraction, type Value } from '../values/values.js';
import { bindValue } from './arguments.js';
import type { Budget } from './budget.js';
import type { CallResult } from './read-result.js';
import type { Runtime } from './runtime.js';

/** A value for each of the batch's key columns. */
type KeyValues = Value[];

export type KeyLoader = DataLoader<KeyValues, CallResult, string>;

/** Throws for a key that could not be sent, so that it fails alone. */
export function bindKey(
  runtime: Runtime,
  { keys, format, separator }: KeyBatch,
  given: unknown[],
): KeyValues {
  return keys.map(({ column, cell }, at) => {
    const value = parseKey(column.scalar, given[at], runtime.timeZone);
    if (value === undefined) {
      const complaint = complaintOf(column.scalar, given[at], runtime.timeZone);
      throw new Failure('BAD_USER_INPUT', `${column.name} ${complaint}.`);
    }
    if (cell) bindValue(runtime, cell, new Key(value), column.name);
    if (format === 'list' && String(value).includes(separator)) {
      throw new Failure(
        'BAD_USER_INPUT',
        `${column.name} cannot be sent in a list, as it holds the separator.`,
      );
    }
    return value;
  });
}

/** Loads rows by key through a set-based procedure. `call` runs it with a value for the keys' parameter. */
export function keyLoader(
  { dialect, limits, batch: isBatched }: Runtime,
  budget: Budget,
  served: ServedProcedure,
  batch: KeyBatch,
  call: (keys: unknown) => Promise<CallResult>,
): KeyLoader {
  const [set] = served.sets;
  if (!set) throw new Error(`${served.field} was planned as set-based, but has no result set.`);
  const { field } = set;
  const { type } = batch.input.parameter;

  const comparable = (value: unknown, scalar?: ScalarName) => {
    if (typeof value !== 'string') return value;
    if (scalar === 'String') return dialect.textKey(value);
    if (scalar === 'DateTime') return `${Date.parse(value)}${/\.\d+/.exec(value) ?? ''}`;
    return scalar === 'Decimal' ? trimFraction(value) : value;
  };
  const identify = (key: unknown[]) =>
    JSON.stringify(key.map((value, at) => comparable(value, batch.keys[at]?.column.scalar)));

  async function load(keys: readonly KeyValues[]): Promise<CallResult[]> {
    const halve = async () => {
      const half = Math.ceil(keys.length / 2);
      return (await Promise.all([load(keys.slice(0, half)), load(keys.slice(half))])).flat();
    };
    const packed = pack(batch, keys);
    if (keys.length > 1 && typeof packed === 'string' && dialect.misfit(packed, type)) return halve();
    const result = await call(packed);
    // After an error, each half of the keys is tried by itself, until only the keys that cause the error fail.
    if (keys.length > 1 && mayDependOnKeys(result)) {
      budget.addCalls(2);
      budget.throwIfExhausted();
      return halve();
    }

    const sent = result.data[field];
    if (!Array.isArray(sent)) return keys.map(() => result);
    const rowsByKey = new Map<string, Row[]>(keys.map((key) => [identify(key), []]));
    for (const row of sent) {
      const key = batch.keys.map(({ column }) => row[column.name]);
      const unreadable = key.find((value) => value instanceof Error);
      if (unreadable) throw unreadable;
      rowsByKey.get(identify(key))?.push(row);
    }
    return keys.map((key) => {
      const rows = rowsByKey.get(identify(key)) ?? [];
      return { ...result, data: { [field]: rows } };
    });
  }

  const maxBatchSize =
    batch.format === 'table' ? Math.min(limits.batchSize, limits.tableRows) : limits.batchSize;
  return new DataLoader(load, { batch: isBatched, cache: isBatched, cacheKeyFn: identify, maxBatchSize });
}

/** A database that is too busy would only be made busier by more calls. */
function mayDependOnKeys({ failure, errors }: CallResult): boolean {
  return failure ? failure.code !== 'UNAVAILABLE' : errors.length > 0;
}

function pack({ format, separator, keys: columns, input }: KeyBatch, keys: readonly KeyValues[]): unknown {
  if (format === 'list') return keys.join(separator);
  if (format === 'table') {
    return keys.map((key) =>
      Object.fromEntries(columns.map(({ cell }, at) => [cell?.name, new Key(key[at])])),
    );
  }
  const named = (key: KeyValues) =>
    Object.fromEntries(columns.map(({ column }, at) => [column.source, key[at]]));
  const list = columns.length === 1 ? keys.flat() : keys.map(named);
  return input.scalar === 'JSON' ? list : JSON.stringify(list);
}
