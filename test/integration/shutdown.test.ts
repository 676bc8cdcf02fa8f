import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { graphql } from 'graphql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { printCatalog } from '../../src/catalog/file.js';
import { listen } from '../../src/server/listen.js';
import { codesOf } from '../support/api.js';
import { procql } from '../support/cli.js';
import { scratchFolder } from '../support/folder.js';
import { catalogOf, resultSet, returned, startScriptedServer } from '../support/scripted.js';
import { gate, stubApi } from '../support/stub.js';

const json = { 'content-type': 'application/json' };
const transfer = 'mutation { debit { returnCode } credit { returnCode } }';

/** Whether a promise is still waiting, after long enough for one that waits for nothing to settle. */
const isWaiting = (promise) => Promise.race([promise.then(() => false), sleep(100, true)]);

describe('close()', () => {
  /** Its `debit` and `read` wait at the gate. Between two mutations there is a pause, in which no call is under way. */
  async function heldApi() {
    const run = () => held.opened.then(() => []);
    const functions = { read: { run }, debit: { writes: 'it writes', run }, credit: { writes: 'it writes' } };
    const extend = ({ builder }) =>
      builder.mutationField('pause', (t) => t.boolean({ resolve: () => sleep(50, true) }));
    const api = await stubApi(functions, { extend });
    const held = api.hold();
    return { api, held, called: () => expect.poll(() => api.database.inUse).toBe(1) };
  }

  test('finishes all of a request that has begun, though its client has left', async () => {
    const { api, held, called } = await heldApi();
    const client = new AbortController();
    api.run(transfer.replace('credit', 'pause credit'), {}, { signal: client.signal }).catch(() => {});
    await called();
    client.abort();
    const closing = api.close();
    held.open();
    await closing;
    expect(api.database.trips).toEqual(['debit()', 'credit()']);
  });

  test('refuses new requests, and is not ready, while it waits', async () => {
    const { api, called } = await heldApi();
    void api.run('{ read { id } }');
    await called();
    expect(await isWaiting(api.close())).toBe(true);
    const response = await api.post(transfer);
    expect([response.status, codesOf(await response.json())]).toEqual([503, ['UNAVAILABLE']]);
    expect((await api.fetch('/health/ready')).status).toBe(503);
  });

  test('can be called twice, and waits for a call that another server made', async () => {
    const { api, held, called } = await heldApi();
    const reply = graphql({ schema: api.schema, source: '{ read { id } }', contextValue: {} });
    await called();
    const closings = [api.close(), api.close()];
    expect(await isWaiting(Promise.race(closings))).toBe(true);
    held.open();
    await Promise.all(closings);
    expect(await reply).toEqual({ data: { read: [] } });
  });
});

describe('on SIGTERM, the server', () => {
  async function serving(script = (_sql) => {}) {
    const catalog = catalogOf({ id: 'int' });
    const [work] = catalog.procedures;
    for (const name of ['Debit', 'Credit']) catalog.procedures.push({ ...work, name, writes: 'it writes' });
    const wire = await startScriptedServer(async (sql) => {
      await script(sql);
      return sql.includes('EXEC') ? [resultSet({ id: 1 }), returned(sql)] : [];
    });
    const { root } = scratchFolder({
      'catalog.json': printCatalog(catalog),
      // With this deadline, a server that waits for it fails the test.
      'procedures.config.mjs':
        "export default { catalog: 'catalog.json', include: ['*'], limits: { timeoutMs: 600000 } }",
    });
    const server = procql('serve', root, { DATABASE_URL: wire.url });
    return { server, wire, url: await server.url() };
  }

  test('runs both mutations of a client that has left', async () => {
    const debited = gate();
    const { server, wire, url } = await serving((sql) => sql.includes('[Debit]') && debited.opened);
    const client = request(url, { method: 'POST', headers: json }).on('error', () => {});
    client.end(JSON.stringify({ query: transfer }));
    await expect.poll(() => wire.count('[Debit]'), { timeout: 30_000 }).toBe(1);
    client.destroy();
    server.child.kill('SIGTERM');
    await expect.poll(() => fetch(url).catch(() => 'refused'), { timeout: 10_000 }).toBe('refused');
    debited.open();
    expect([(await server.ended).code, wire.count('[Credit]')]).toEqual([0, 1]);
  });

  test('does not wait for a connection that has sent nothing', async () => {
    const { server, url } = await serving();
    const silent = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    onTestFinished(() => void silent.destroy());
    await once(silent, 'connect');
    await server.run('{ __typename }');
    server.child.kill('SIGTERM');
    expect((await server.ended).code).toBe(0);
  });

  test('does not wait for a body whose client has left', async () => {
    const { server, url } = await serving();
    const headers = { ...json, 'content-length': 100, expect: '100-continue' };
    const client = request(url, { method: 'POST', headers }).on('error', () => {});
    await once(client, 'continue');
    client.write('{ "query"', () => client.destroy());
    await server.run('{ __typename }');
    server.child.kill('SIGTERM');
    expect((await server.ended).code).toBe(0);
  });
});

test('draining closes a connection that is kept alive, once its request is answered', async () => {
  const held = gate();
  const arrived = gate();
  const handle = (_, response) => {
    arrived.open();
    void held.opened.then(() => response.end('Done.'));
  };
  const { origin, drain } = await listen(handle, '127.0.0.1', 0);
  const client = connect(Number(new URL(origin).port), '127.0.0.1');
  client.write('GET / HTTP/1.1\r\nHost: here\r\n\r\n');
  await arrived.opened;
  const drained = drain();
  held.open();
  expect(await text(client)).toContain('Done.');
  await drained;
});
