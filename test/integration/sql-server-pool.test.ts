import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../src/database/open.js';
import { startApi } from '../support/api.js';
import { catalogOf, resultSet, returned, startScriptedServer } from '../support/scripted.js';

test('readiness is checked while calls hold every connection', async () => {
  const wire = await startScriptedServer(() => []);
  const database = await openDatabase(wire.url, { poolSize: 1 });
  onTestFinished(database.close);
  const held = await database.connect();
  try {
    await expect(database.checkConnection()).resolves.toBeUndefined();
    expect(wire.count('SELECT 1')).toBe(1);
  } finally {
    await held.release();
  }
});

test('readiness opens no spare connection while the pool has room', async () => {
  const wire = await startScriptedServer(() => []);
  const database = await openDatabase(wire.url, { poolSize: 1 });
  onTestFinished(database.close);
  await (await database.connect()).release();
  await database.checkConnection();
  await database.checkConnection();
  // Each pool asks for the server's version once.
  expect(wire.count('@@VERSION')).toBe(1);
});

test.for([
  [undefined, 2],
  [false, 0],
])('with prepare: %s, %i of twelve like calls ask to be prepared', async ([prepare, prepared]) => {
  const wire = await startScriptedServer((request) =>
    request.includes('[Work]') ? [resultSet({ n: 1 }), returned(request)] : [],
  );
  const api = await startApi(
    { include: ['*'], database: { url: wire.url, poolSize: 1, prepare } },
    { catalog: catalogOf({ n: 'int' }) },
  );
  for (let call = 0; call < 12; call++) await api.data('{ work { n } }');
  expect(wire.count('sp_prepexec')).toBe(prepared);
});
