import { setTimeout as sleep } from 'node:timers/promises';
import { GraphQLError, graphql } from 'graphql';
import { describe, expect, test } from 'vitest';
import { codesOf, startApi } from '../support/api.js';
import { catalogOf, resultSet, returned, startScriptedServer } from '../support/scripted.js';
import { databaseError, stubApi } from '../support/stub.js';
import { auth } from '../support/tokens.js';

const writes = 'it writes';
const pay = (id) => `p${id}: pay(id: ${id}) { rows { id } }`;
const transaction = (...fields) => `mutation @transaction { ${fields.join(' ')} }`;

/** `pay` and `read` give their id back, except that 13 waits at the gate, and 0 is refused. `own` runs `resolve`. */
async function apiWith(config = {}, resolve = (_tools, _context) => {}, poolSize = 4) {
  const run = async (id) => {
    if (id === 0) throw databaseError('raised');
    if (id === 13) await held.opened;
    return [{ id }];
  };
  const extend = (tools) => {
    for (const [name, nullable] of [
      ['own', true],
      ['sure', false],
    ]) {
      tools.builder.mutationField(name, (t) =>
        t.boolean({ nullable, resolve: async (_, __, context) => (await resolve(tools, context)) ?? true }),
      );
    }
  };
  const types = { PayRow: { fields: { read: { procedure: 'read', params: { id: 'id' } } } } };
  const api = await stubApi(
    { pay: { writes, run }, read: { run } },
    { transactions: true, types, extend, ...config },
    poolSize,
  );
  const held = api.hold();
  return { ...api, held, trips: api.database.trips };
}

describe('@transaction', () => {
  test('is in the schema only if config asks for it', async () => {
    const api = await apiWith({ transactions: undefined });
    expect([codesOf(await api.run(transaction(pay(1)))), api.trips]).toEqual([
      ['GRAPHQL_VALIDATION_FAILED'],
      [],
    ]);
  });

  test('sends no reply before the commit', async () => {
    const api = await apiWith();
    api.database.onStep = (name) => name === 'commit' && api.held.opened;
    const reply = api.data(transaction(pay(1)));
    await expect.poll(() => api.trips).toEqual(['begin', 'pay(1)', 'commit']);
    expect(await Promise.race([reply, sleep(50, 'waiting')])).toBe('waiting');
    api.held.open();
    expect(await reply).toEqual({ p1: { rows: [{ id: 1 }] } });
  });

  test('lets sixteen requests with links finish on a pool of 4', async () => {
    const api = await apiWith();
    const linked = (id) => `p${id}: pay(id: ${id}) { rows { read { id } } }`;
    await Promise.all(Array.from({ length: 16 }, () => api.data(transaction(linked(1), linked(2)))));
    expect([api.trips.filter((trip) => trip === 'commit').length, api.database.mostInUse]).toEqual([16, 4]);
  });

  test('stops at a field that is refused before it is sent', async () => {
    const api = await apiWith({ auth, procedures: { pay: { public: true } } }, ({ call }, context) =>
      call(context, 'read'),
    );
    const reply = await api.run(transaction(pay(1), 'own', pay(2), '__typename'));
    expect(reply.data).toEqual({ p1: null, own: null, p2: null, __typename: 'Mutation' });
    expect(codesOf(reply)).toEqual(['UNAUTHENTICATED', 'ROLLED_BACK', 'ROLLED_BACK']);
    expect(api.trips).toEqual(['begin', 'pay(1)', 'rollback']);
  });

  test('is rolled back for an error that no resolver sees', async () => {
    const api = await apiWith({}, () => 'not a Boolean');
    const reply = await api.run(transaction(pay(1), 'own'));
    expect([reply.data, api.trips.at(-1)]).toEqual([{ p1: null, own: null }, 'rollback']);
  });

  test('runs no resolver of extend after a failure, and nulls the reply for a non-null field', async () => {
    let runs = 0;
    const api = await apiWith({}, () => void runs++);
    const reply = await api.run(transaction('sure', pay(0), 'own'));
    expect([reply.data, codesOf(reply), runs]).toEqual([null, ['RAISED', 'ROLLED_BACK', 'ROLLED_BACK'], 1]);
  });

  test('has one deadline for all of its calls, and is then certain to be undone', async () => {
    const api = await apiWith({ limits: { timeoutMs: 300 } }, () => sleep(200));
    const { errors } = await api.run(transaction(pay(1), 'a: own', 'b: own', pay(2)));
    expect(errors[0].extensions).toEqual({ code: 'TIMEOUT', id: expect.any(String) });
    expect([api.trips.includes('pay(2)'), api.trips.includes('commit'), api.database.inUse]).toEqual([
      false,
      false,
      0,
    ]);
  });

  test('has the longer deadline of a procedure in it', async () => {
    const api = await apiWith(
      { limits: { timeoutMs: 1000 }, procedures: { pay: { timeoutMs: 60_000 } } },
      () => sleep(1100),
    );
    await api.data(transaction(pay(1), 'own', pay(2)));
    expect(api.trips.at(-1)).toBe('commit');
  });

  test('gives up on a commit that never ends, with an unknown outcome', async () => {
    const api = await apiWith({ limits: { timeoutMs: 1000 } });
    api.database.onStep = (name) => name === 'commit' && api.held.opened;
    const { errors } = await api.run(transaction(pay(1)));
    expect([errors[0].extensions.outcome, api.database.inUse]).toEqual(['UNKNOWN', 0]);
  });

  test('gives up its place in the queue at its deadline', async () => {
    const api = await apiWith(
      { limits: { timeoutMs: 100 }, procedures: { read: { timeoutMs: 60_000 } } },
      undefined,
      1,
    );
    const blocker = api.run('{ read(id: 13) { id } }');
    await expect.poll(() => api.database.inUse).toBe(1);
    expect(codesOf(await api.run(transaction(pay(1))))).toEqual(['TIMEOUT']);
    api.held.open();
    await blocker;
    await api.data('{ read(id: 1) { id } }');
    expect(api.trips).toEqual(['read(13)', 'read(1)']);
  });

  test('is undone when its client leaves', async () => {
    const api = await apiWith();
    const client = new AbortController();
    const reply = api.run(transaction(pay(13), pay(2)), {}, { signal: client.signal }).catch(() => {});
    await expect.poll(() => api.trips).toContain('pay(13)');
    client.abort();
    await reply;
    await expect.poll(() => api.database.inUse).toBe(0);
    expect(api.trips).toEqual(['begin', 'pay(13)', 'rollback']);
  });

  test('is refused by a server that would ignore it', async () => {
    const { schema, trips } = await apiWith();
    const reply = await graphql({ schema, source: transaction(pay(1), 'own'), contextValue: {} });
    expect([codesOf(reply), trips]).toEqual([['BAD_USER_INPUT', 'BAD_USER_INPUT'], []]);
  });
});

describe("extend's transaction", () => {
  const running = async (work) => {
    const api = await apiWith({ transactions: undefined }, (tools, context) =>
      tools.transaction(context, (call) => work(call, tools, context)),
    );
    return { codes: codesOf(await api.run('mutation { own }')), trips: api.trips };
  };

  test('takes in each call of its request, however it is written', async () => {
    const { codes, trips } = await running(async (call, tools, context) => {
      await call('pay', { id: 1 });
      await call(context, 'read', { id: 2 });
      void tools.call(context, 'pay', { id: 3 });
    });
    expect([codes, trips]).toEqual([[], ['begin', 'pay(1)', 'read(2)', 'pay(3)', 'commit']]);
  });

  test('is rolled back if its work throws', async () => {
    const { codes, trips } = await running(async (call) => {
      await call('pay', { id: 1 });
      throw new GraphQLError('No.', { extensions: { code: 'MINE' } });
    });
    expect([codes, trips]).toEqual([['MINE'], ['begin', 'pay(1)', 'rollback']]);
  });

  test('is rolled back though its work catches the error of a call', async () => {
    const { codes, trips } = await running(async (call) => {
      for (const id of [0, 1]) await call('pay', { id }).catch(() => {});
    });
    expect([codes, trips]).toEqual([['ROLLED_BACK'], ['begin', 'pay(0)', 'rollback']]);
  });

  test('refuses a second one while it is open, and a call after its end', async () => {
    let leaked = (_name) => {};
    const { codes, trips } = await running((call, tools, context) => {
      leaked = call;
      return tools.transaction(context, () => call('pay', { id: 1 }));
    });
    await expect(leaked('pay')).rejects.toThrow('after its transaction had ended');
    expect([codes, trips]).toEqual([['INTERNAL_SERVER_ERROR'], []]);
  });

  test('does not outlive a request that has not waited for it', async () => {
    const api = await apiWith({}, async ({ transaction }, context) => {
      const work = (call) => call('pay', { id: 1 }).then(() => api.held.opened);
      transaction(context, work).catch(() => {});
      await expect.poll(() => api.trips).toContain('pay(1)');
    });
    await api.data('mutation { own }');
    expect([api.trips.at(-1), api.database.inUse]).toEqual(['rollback', 0]);
  });
});

test.for([
  [0, ['INTERNAL_SERVER_ERROR', 'ROLLED_BACK']],
  [1, ['INTERNAL_SERVER_ERROR', 'INTERNAL_SERVER_ERROR', 'INTERNAL_SERVER_ERROR']],
])('on SQL Server, a temp table shows whether a procedure committed: %i', async ([isThere, codes]) => {
  const wire = await startScriptedServer((text) => {
    if (text.includes('OBJECT_ID')) return resultSet({ isThere });
    return text.includes('[Work]') ? returned(text, 0, 0) : [];
  });
  const config = { include: ['*'], transactions: true, database: { url: wire.url } };
  const api = await startApi(config, { catalog: catalogOf({ id: 'int' }, { writes }) });
  const reply = await api.run(transaction('a: work { returnCode }', 'b: work { returnCode }'));
  expect([codesOf(reply), wire.count('CREATE TABLE #'), wire.count('[Work]')]).toEqual([codes, 1, 1]);
});
