// What a server keeps from one request to the next must fit its heap, which here is said to be small.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Channel } from '../../src/database/mssql/channel.js';
import { openEmbedded } from '../../src/database/postgres/embedded.js';
import { startApi } from '../support/api.js';
import { catalogOf, resultSet, returned, startScriptedServer } from '../support/scripted.js';
import { stubApi } from '../support/stub.js';

const { compiled } = vi.hoisted(() => ({ compiled: [] }));
vi.mock('node:v8', async (importOriginal) => ({
  ...(await importOriginal()),
  getHeapStatistics: () => ({ heap_size_limit: 100e6 }),
}));
vi.mock('graphql-jit', async (importOriginal) => {
  const original = await importOriginal();
  const compileQuery = (...args) => {
    const query = original.compileQuery(...args);
    compiled.push(new WeakRef(query));
    return query;
  };
  return { ...original, compileQuery };
});

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

async function countAlive(references) {
  await nextTurn();
  collectGarbage();
  return references.filter((reference) => reference.deref()).length;
}

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join(' ');

async function start() {
  compiled.length = 0;
  const documents = [];
  const plugins = [{ onExecute: ({ args }) => void documents.push(new WeakRef(args.document)) }];
  const api = await stubApi(
    { card: {} },
    {
      procedures: { card: { returns: { type: 'Card', one: true } } },
      types: { Card: { fields: { next: { procedure: 'card', params: { id: 'id' } } } } },
      plugins,
    },
  );
  return { ...api, documents };
}

/** Its 6 kB of text take about 1 MB once parsed. */
const dense = (id) => `{ card(id: ${id}) { ${'id '.repeat(1990)}} }`;

test('parsed documents are kept by the memory that they take, not by the length of their text', async () => {
  const api = await start();
  for (let id = 0; id < 12; id++) await api.data(dense(id));
  expect(await countAlive(api.documents)).toBe(4);
});

test('compiled queries are kept by the memory that they take, which grows with their depth', async () => {
  const api = await start();
  // Each takes about 1 MB once compiled.
  const deep = `fragment f on Card { ${'next { '.repeat(13)}id${' }'.repeat(13)} }`;
  for (let id = 0; id < 8; id++) {
    await api.data(`{ ${times(6, (at) => `a${at}: card(id: ${id}) { ...f }`)} } ${deep}`);
  }
  expect([compiled.length, await countAlive(compiled)]).toEqual([8, 3]);
});

test('a query whose code could not be kept is not compiled', async () => {
  const api = await start();
  const long = 'a'.repeat(250);
  const leaves = times(180, (at) => `${long}${at}: id`);
  await api.data(`{ card(id: 1) { ${`${long}: next { `.repeat(13)}${leaves}${' }'.repeat(13)} } }`);
  expect(compiled).toEqual([]);
});

test('compiled code, which holds all of its document, goes when the document does', async () => {
  const api = await start();
  await api.data('{ card(id: 1) { id } }');
  expect(await countAlive(compiled)).toBe(1);
  for (let id = 0; id < 6; id++) await api.data(dense(id));
  expect(await countAlive(compiled)).toBe(0);
});

test('many small queries all stay compiled', async () => {
  const api = await start();
  for (let run = 0; run < 200; run++) await api.data(`{ card(id: ${run % 100}) { id next { id } } }`);
  expect(compiled).toHaveLength(100);
});

test('embedded PostgreSQL keeps nothing of its replies', async () => {
  const database = await openEmbedded([
    `create function page(n int) returns table (line text) language sql stable
     as $$ select repeat('a', 1000) from generate_series(1, n) $$`,
  ]);
  const api = await startApi({ include: ['*'] }, { database });
  const heapAfter = async (requests) => {
    for (let at = 0; at < requests; at++) await api.data('{ page(n: 2000) { __typename } }');
    await nextTurn();
    collectGarbage();
    return process.memoryUsage().heapUsed;
  };
  const before = await heapAfter(2);
  // These read 40 MB.
  expect((await heapAfter(20)) - before).toBeLessThan(10e6);
});

test('an idle T-SQL connection keeps nothing of its last reply', async () => {
  const { url } = await startScriptedServer((request) =>
    request.includes('[Work]') ? [resultSet({ id: 1 }), returned(request)] : [],
  );
  const api = await startApi({ include: ['*'], database: { url } }, { catalog: catalogOf({ id: 'int' }) });
  const sinks = [];
  const { send } = Channel.prototype;
  // A spy would itself keep the arguments.
  Channel.prototype.send = function (request, sink) {
    if (request.text.includes('[Work]')) sinks.push(new WeakRef(sink));
    return send.call(this, request, sink);
  };
  onTestFinished(() => void Object.assign(Channel.prototype, { send }));
  expect(await api.data('{ work { id } }')).toEqual({ work: [{ id: 1 }] });
  expect([sinks.length, await countAlive(sinks)]).toEqual([1, 0]);
});
