// A database whose functions are JavaScript, so that a test decides when and how each call ends.
import { onTestFinished } from 'vitest';
import { dialect } from '../../src/database/postgres/types.js';
import { startApi } from './api.js';

/** A promise that the test settles. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

/** A function throws one of these to report an error. Any other error stands for a lost connection. */
export const databaseError = (kind, text = 'Failed.') => ({
  kind,
  text,
  number: 50000,
  severity: 16,
  state: 1,
});

const typed = (types) => Object.entries(types).map(([name, type]) => ({ name, type, nullable: true }));

function procedureOf([name, { params = { id: 'integer' }, columns = { id: 'integer' }, run, ...facts }]) {
  return {
    schema: 'public',
    name,
    kind: 'tableFunction',
    parameters: typed(params).map(({ name, type }) => ({ name, type, input: 'optional' })),
    resultSets: [{ columns: typed(columns) }],
    ...facts,
  };
}

async function resultOf({ resultSets: [set] }, produceRows) {
  const result = { sets: [], outputs: [], rowsAffected: [], messages: [], errors: [], rows: 0, bytes: 0 };
  try {
    const rows = (await produceRows()).map((row) => set.columns.map(({ name }) => row[name] ?? null));
    const columns = set.columns.map(({ name, type }) => ({ name, type, scalar: dialect.scalarOf(type) }));
    const bytes = JSON.stringify(rows).length;
    return { ...result, returnCode: 0, sets: [{ columns, rows }], rows: rows.length, bytes };
  } catch (error) {
    if (error instanceof Error) throw error;
    return { ...result, returnCode: null, errors: [error] };
  }
}

/**
 * Each function has `params` and `columns`, which are one integer `id` by default, any other facts of the catalog,
 * and `run`, which takes a call's arguments and gives its rows. By default it gives its `id` back.
 */
export function stubDatabase(functions, poolSize = 4) {
  const catalog = { database: 'postgres', procedures: Object.entries(functions).map(procedureOf) };
  const database = {
    kind: 'postgres',
    poolSize,
    catalog,
    /** Each round trip so far, as `name(1) name(2)`. */
    trips: [],
    /** The session context of each call. */
    contexts: [],
    cancels: 0,
    inUse: 0,
    mostInUse: 0,
    /** Awaited at each `begin`, `commit` and `rollback`. */
    onStep(_name) {},
    countConnections: () => ({ used: database.inUse, idle: database.mostInUse - database.inUse }),
    dialect: () => dialect,
    async checkConnection() {},
    async close() {},
    async connect() {
      database.mostInUse = Math.max(database.mostInUse, ++database.inUse);
      const cancelled = gate();
      const unlessCancelled = (work) =>
        Promise.race([work, cancelled.opened.then(() => Promise.reject(new Error('Cancelled.')))]);
      const step = async (name) => {
        database.trips.push(name);
        await unlessCancelled(database.onStep(name));
      };
      return {
        run(trip) {
          database.trips.push(trip.calls.map((args) => `${trip.procedure.name}(${args})`).join(' '));
          database.contexts.push(...trip.contexts);
          return unlessCancelled(runInTurn(trip));
        },
        begin: () => step('begin'),
        commit: () => step('commit'),
        rollback: () => step('rollback').then(() => true),
        cancel() {
          database.cancels++;
          cancelled.open();
        },
        async release() {
          database.inUse--;
        },
      };
    },
  };

  async function runInTurn({ procedure, calls, limits }) {
    const { run = (id) => [{ id }] } = functions[procedure.name];
    const results = [];
    let bytes = 0;
    for (const args of calls) {
      const result = await resultOf(procedure, () => run(...args));
      bytes += result.bytes;
      if (bytes > limits.bytesPerRequest)
        return [...results, { ...result, returnCode: null, sets: [], exceeded: 'bytesPerRequest' }];
      results.push(result);
    }
    return results;
  }
  return database;
}

/** An API over `stubDatabase`, with `hold()`, which makes a gate that opens at the latest when the test ends. */
export async function stubApi(functions, config = {}, poolSize = 4) {
  const database = stubDatabase(functions, poolSize);
  const api = await startApi({ include: ['*'], ...config }, { database, catalog: database.catalog });
  const hold = () => {
    const held = gate();
    onTestFinished(held.open);
    return held;
  };
  return { ...api, database, hold };
}
