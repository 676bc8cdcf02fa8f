import { once } from 'node:events';
import { createServer } from 'node:http';
import { graphql } from 'graphql';
import { auditServer } from 'graphql-http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { printCatalog } from '../../src/catalog/file.js';
import { runServer } from '../../src/cli/run-server.js';
import { createProcql } from '../../src/index.js';
import { listen } from '../../src/server/listen.js';
import { startApi } from '../support/api.js';
import { scratchFolder } from '../support/folder.js';
import { catalogOf, resultSet, returned, startScriptedServer } from '../support/scripted.js';

vi.mock('../../src/server/listen.js', { spy: true });

const catalog = catalogOf({ id: 'int' });
const [work] = catalog.procedures;
catalog.procedures.push({ ...work, name: 'Write', writes: 'it writes' });

/** A database whose procedures give this id, once for each call in the batch. */
const databaseGiving = (id, calls = () => 1) =>
  startScriptedServer((text) => {
    return text.includes('EXEC') ? Array(calls()).fill([resultSet({ id }), returned(text)]) : [];
  });

async function apiWith(config, wire?) {
  const database = wire ?? (await databaseGiving(1));
  const api = await startApi(
    { include: ['*'], ...config, database: { url: database.url, ...config.database } },
    { catalog },
  );
  return { ...api, wire: database };
}

test("graphql-http's audits all pass", async () => {
  const listener = await listen((await apiWith({})).handler, '127.0.0.1', 0);
  onTestFinished(listener.drain);
  const results = await auditServer({ url: `${listener.origin}/graphql` });
  expect(
    results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
  ).toEqual([]);
  expect(results.length).toBeGreaterThan(50);
});

test('createProcql gives a handler to mount, and a schema to execute', async () => {
  const folder = scratchFolder({ 'catalog.json': printCatalog(catalog) });
  const procql = await createProcql({
    include: ['*'],
    catalog: folder.path('catalog.json'),
    database: { url: (await databaseGiving(1)).url },
  });
  const server = createServer(procql.handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => procql.close().then(() => void server.close()));
  const expected = { data: { work: [{ id: 1 }] } };
  expect(
    await (await fetch(`http://127.0.0.1:${server.address().port}/graphql?query={work{id}}`)).json(),
  ).toEqual(expected);
  expect(await graphql({ schema: procql.schema, source: '{ work { id } }', contextValue: {} })).toEqual(
    expected,
  );
});

describe('a page on another site', () => {
  const origin = 'https://other.example';
  const mutation = 'mutation { write { returnCode } }';

  test.for([
    ['text/plain', JSON.stringify({ query: mutation })],
    ['application/x-www-form-urlencoded', `query=${mutation}`],
    ['multipart/form-data; boundary=a', '--a--'],
  ])('cannot run a mutation by posting %s', async ([type, body]) => {
    const api = await apiWith({});
    const response = await api.fetch('/graphql', {
      method: 'POST',
      headers: { origin, 'content-type': type },
      body,
    });
    expect([response.status, api.wire.requests]).toEqual([415, []]);
  });

  test('cannot run one with a form that a framework has already parsed', async () => {
    const api = await apiWith({});
    const parsing = (request, response) =>
      api.handler(Object.assign(request, { body: { query: mutation } }), response);
    const { origin, drain } = await listen(parsing, '127.0.0.1', 0);
    onTestFinished(drain);
    const post = async (type) =>
      (await fetch(`${origin}/graphql`, { method: 'POST', headers: { 'content-type': type }, body: '…' }))
        .status;
    expect([await post('application/x-www-form-urlencoded'), await post('application/json')]).toEqual([
      415, 200,
    ]);
    expect(api.wire.count('[Write]')).toBe(1);
  });

  test.for([
    [undefined, null],
    [{ origins: ['https://app.example'] }, null],
    [{ origins: [origin] }, origin],
    [{ origins: ['*'], credentials: true }, origin],
  ])('with cors %j is allowed as %s', async ([cors, allowed]) => {
    const api = await apiWith({ cors });
    for (const method of ['OPTIONS', 'GET']) {
      const response = await api.fetch('/graphql?query={__typename}', { method, headers: { origin } });
      expect(response.headers.get('access-control-allow-origin')).toBe(allowed);
      expect(response.headers.get('access-control-allow-credentials')).not.toBe('true');
    }
  });
});

test('GraphiQL and introspection can be turned off, and then no name is suggested', async () => {
  const page = async (api) =>
    (await api.fetch('/graphql', { headers: { accept: 'text/html' } })).headers.get('content-type');
  expect(await page(await apiWith({ graphiql: false }))).not.toBe('text/html');
  const api = await apiWith({ introspection: false });
  expect(await page(api)).not.toBe('text/html');
  expect((await api.run('{ __schema { types { name } } }')).data).toBeUndefined();
  expect((await api.run('{ wark }')).errors[0].message).toBe('Cannot query field "wark" on type "Query".');
});

test('serving mutations with no auth beyond loopback warns', async () => {
  const api = await apiWith({});
  const [warn] = ['error', 'log'].map((level) => vi.spyOn(console, level).mockImplementation(() => {}));
  vi.spyOn(process, 'on').mockReturnThis();
  onTestFinished(() => void vi.restoreAllMocks());
  vi.mocked(listen).mockResolvedValueOnce({ isLoopback: false });
  await runServer(api, { host: '0.0.0.0' });
  expect(warn.mock.calls.join()).toContain('WARNING: anyone who can reach 0.0.0.0 can run mutations');
});

test('queries go to the replica, except after a mutation in their request', async () => {
  const types = { WritePayload: { fields: { after: { procedure: 'Work' } } } };
  const api = await apiWith({ types, database: { replicaUrl: (await databaseGiving(2)).url } });
  expect(await api.data('mutation { write { rows { id } after { id } } }')).toEqual({
    write: { rows: [{ id: 1 }], after: [{ id: 1 }] },
  });
  expect(await api.data('{ work { id } }')).toEqual({ work: [{ id: 2 }] });
});

test('concurrent reads share a round trip, but none joins one that has left', async () => {
  vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => void vi.restoreAllMocks());
  let late: unknown;
  const wire = await databaseGiving(1, () => {
    if (!wire.requests.at(-1).includes('WHILE')) return 1;
    late = api.data('{ work { id } }');
    return 3;
  });
  const api = await apiWith({}, wire);
  await api.data('{ work { id } }');
  await Promise.all([1, 2, 3].map(() => api.data('{ work { id } }')));
  await late;
  expect(['[Work]', 'WHILE'].map(wire.count)).toEqual([3, 1]);
});

test("/metrics counts the driver's connections, and is there only if config asks", async () => {
  const api = await apiWith({ metrics: true, database: { poolSize: 3 } });
  const pool = async () => (await (await api.fetch('/metrics')).text()).match(/^procql_pool.*/gm);
  await api.data('{ work { id } }');
  await expect
    .poll(pool)
    .toEqual([
      'procql_pool_connections{pool="primary",state="used"} 0',
      'procql_pool_connections{pool="primary",state="idle"} 1',
      'procql_pool_size{pool="primary"} 3',
    ]);
  expect((await (await apiWith({})).fetch('/metrics')).status).toBe(404);
});
