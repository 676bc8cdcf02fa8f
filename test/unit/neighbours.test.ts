// What one request does must cost another next to nothing. A held call never ends by itself, so a test
// that gets its answer has not waited for that call.
import { setTimeout as sleep } from 'node:timers/promises';
import { graphql } from 'graphql';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { codesOf, limitsOf, startApi } from '../support/api.js';
import { databaseError, stubApi, stubDatabase } from '../support/stub.js';
import { auth } from '../support/tokens.js';

const ask = (id) => `{ work(id: ${id}) { id } }`;
const answer = (id) => ({ data: { work: [{ id }] } });
const aliases = (count, field) => `{ ${Array.from({ length: count }, (_, at) => `k${at}: ${field(at)}`)} }`;

/** The clock by which trips are timed. It moves only when a test moves it. */
const clock = { now: 0 };
beforeEach(() => {
  clock.now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => clock.now);
  onTestFinished(() => void vi.restoreAllMocks());
});

/** `work` gives its id back, except that it calls `odd` for 13. It has been called once, and was quick. */
async function afterQuickCall(odd, config = {}, poolSize = 4) {
  const run = (id) => (id === 13 ? odd() : [{ id }]);
  const api = await stubApi({ work: { run } }, { compile: false, ...config }, poolSize);
  await api.run(ask(0));
  api.database.trips.length = 0;
  return api;
}

describe('requests share a round trip', () => {
  const tripsForThree = async (api) => {
    api.database.trips.length = 0;
    expect(await Promise.all([1, 2, 3].map((id) => api.run(ask(id))))).toEqual([1, 2, 3].map(answer));
    return api.database.trips;
  };
  const taking = (milliseconds, facts = {}) => ({
    ...facts,
    run(id) {
      clock.now += id === 0 ? milliseconds : 0;
      return [{ id }];
    },
  });

  test.for([
    [1, ['work(1) work(2) work(3)']],
    [4, ['work(1) work(2)', 'work(3)']],
    [5, ['work(1)', 'work(2)', 'work(3)']],
  ])('only as far as it stays quick: after a call of %i ms', async ([milliseconds, trips]) => {
    const api = await stubApi({ work: taking(milliseconds) }, { compile: false });
    await api.run(ask(0));
    expect(await tripsForThree(api)).toEqual(trips);
  });

  test.for([
    [15, 'still, as load alone makes trips that slow', ['work(1) work(2) work(3)']],
    [100, 'no longer', ['work(1)', 'work(2)', 'work(3)']],
  ])('after a quick call and many of %i ms: %s', async ([milliseconds, , trips]) => {
    const api = await stubApi({ work: taking(milliseconds) }, { compile: false });
    for (const id of [1, ...Array(20).fill(0)]) await api.run(ask(id));
    expect(await tripsForThree(api)).toEqual(trips);
  });

  test('not for a procedure that has never been called', async () => {
    expect(await tripsForThree(await stubApi({ work: {} }, { compile: false }))).toHaveLength(3);
  });

  test('not for a while after one slow call, however quick the others are', async () => {
    const api = await stubApi({ work: taking(300) }, { compile: false });
    for (const id of [1, 0, 1]) await api.run(ask(id));
    expect(await tripsForThree(api)).toHaveLength(3);
    clock.now += 3000;
    expect(await tripsForThree(api)).toHaveLength(1);
  });

  test.for([
    ['share: false', {}, { share: false }],
    ['batch: false', {}, { batch: false }],
    ['a query that writes', { writes: 'it writes' }, { procedures: { work: { kind: 'query' } } }],
  ])('not with %s', async ([, facts, config]) => {
    const api = await stubApi({ work: taking(0, facts) }, { compile: false, ...config });
    await api.run(ask(0));
    expect(await tripsForThree(api)).toHaveLength(3);
  });

  test('only where they give the same parameters', async () => {
    const api = await afterQuickCall(() => []);
    await Promise.all([ask(1), '{ work { id } }', ask(2)].map((query) => api.run(query)));
    expect(api.database.trips).toEqual(['work(1) work(2)', 'work()']);
  });

  test.for([
    ['on PostgreSQL', false, {}],
    ['for a procedure that may leave something on its session', true, { changesSession: 'unknown' }],
  ])('only where their claims are the same, %s', async ([, mixesContexts, facts]) => {
    const database = Object.assign(stubDatabase({ work: facts }), { mixesContexts });
    const { schema } = await startApi({ include: ['*'], auth }, { database, catalog: database.catalog });
    const as = (sub, id) => graphql({ schema, source: ask(id), contextValue: { claims: { sub } } });
    await as('first', 0);
    await Promise.all([as('ann', 1), as('bob', 2), as('ann', 3)]);
    expect(database.trips).toEqual(['work(0)', 'work(1) work(3)', 'work(2)']);
  });

  test('under different session contexts, where the database gives each call its own', async () => {
    const database = Object.assign(stubDatabase({ work: {} }), { mixesContexts: true });
    const config = { include: ['*'], auth: { ...auth, sessionContext: { user: 'sub' } } };
    const { schema } = await startApi(config, { database, catalog: database.catalog });
    const as = (sub, id) => graphql({ schema, source: ask(id), contextValue: { claims: { sub } } });
    await as('first', 0);
    await Promise.all([as('ann', 1), as('bob', 2)]);
    expect(database.trips).toEqual(['work(0)', 'work(1) work(2)']);
    expect(database.contexts).toEqual([[['user', 'first']], [['user', 'ann']], [['user', 'bob']]]);
  });
});

test('a trip that repeats a late shared one is left to end, since a cancel costs its connection', async () => {
  let calls = 0;
  // The shared trip ends once the repeat has begun, and the repeat outlasts the usual second of grace.
  const api = await afterQuickCall(async () => {
    if (calls++ === 0) return repeat.opened.then(() => []);
    repeat.open();
    return sleep(1300, []);
  });
  const repeat = api.hold();
  await Promise.all([13, 1].map((id) => api.run(ask(id))));
  await expect.poll(() => api.database.inUse, { timeout: 10_000 }).toBe(0);
  expect([api.database.trips, api.database.cancels]).toEqual([
    ['work(13) work(1)', 'work(13)', 'work(1)'],
    0,
  ]);
});

test('no result is taken from a shared trip after an error that is not known', async () => {
  const api = await afterQuickCall(() => Promise.reject(databaseError('system')));
  await Promise.all([1, 13, 2].map((id) => api.run(ask(id))));
  expect(api.database.trips).toEqual(['work(1) work(13) work(2)', 'work(13)', 'work(2)']);
});

describe('in a shared round trip, a request is answered though its neighbour', () => {
  const besideOdd = async (api, init?) => {
    const odd = api.run(ask(13), {}, init).catch(() => 'It has left.');
    const plain = await api.run(ask(1));
    expect(api.database.trips[0]).toBe('work(13) work(1)');
    return { odd, plain };
  };

  test.for([1, 2, 4])('is slow, on a pool of %i', async (poolSize) => {
    let calls = 0;
    // With one connection, nobody can get past a slow call, so there it is slow only the first time.
    const isSlow = () => calls++ === 0 || poolSize > 1;
    const api = await afterQuickCall(
      async () => {
        if (isSlow()) await slow.opened;
        return [{ id: 13 }];
      },
      {},
      poolSize,
    );
    const slow = api.hold();
    const { odd, plain } = await besideOdd(api);
    expect(plain).toEqual(answer(1));
    slow.open();
    expect(await odd).toEqual(answer(13));
  });

  test('is slow, but a second late trip soon after is not stopped, since that costs a connection', async () => {
    let isSlow = true;
    const slowOnce = async () => {
      const waitMs = isSlow ? 400 : 0;
      isSlow = false;
      await new Promise((resolve) => setTimeout(resolve, waitMs));
      return [];
    };
    const api = await afterQuickCall(slowOnce, {}, 1);
    for (const _ of [1, 2]) {
      isSlow = true;
      api.database.trips.length = 0;
      await (await besideOdd(api)).odd;
    }
    expect(api.database.cancels).toBe(1);
  });

  test('passes its deadline', async () => {
    const api = await afterQuickCall(() => slow.opened, { limits: { timeoutMs: 1500 } });
    const slow = api.hold();
    const { odd, plain } = await besideOdd(api);
    expect([plain, codesOf(await odd)]).toEqual([answer(1), ['TIMEOUT']]);
  });

  test('leaves', async () => {
    const client = new AbortController();
    const api = await afterQuickCall(() => {
      client.abort();
      return slow.opened.then(() => []);
    });
    const slow = api.hold();
    expect((await besideOdd(api, { signal: client.signal })).plain).toEqual(answer(1));
  });

  test('leaves, and the trip goes on for as long as anybody waits for it', async () => {
    const client = new AbortController();
    const run = async (id) => {
      if (id === 13) client.abort();
      if (id !== 0) await slow.opened;
      return [{ id }];
    };
    const api = await stubApi({ work: { run } }, { compile: false });
    const slow = api.hold();
    await api.run(ask(0));
    api.database.trips.length = 0;
    // A trip that nobody waits for is cancelled after a second.
    setTimeout(slow.open, 1300);
    const { plain } = await besideOdd(api, { signal: client.signal });
    expect([plain, api.database.cancels]).toEqual([answer(1), 0]);
  });

  test('costs the connection', async () => {
    const api = await afterQuickCall(() => Promise.reject(new Error('The server hung up.')));
    const { odd, plain } = await besideOdd(api);
    expect([plain, codesOf(await odd)]).toEqual([answer(1), ['UNAVAILABLE']]);
  });

  test('reads so much that the two together pass the limit of one', async () => {
    const large = (id) => (id === 0 ? [] : Array(150).fill({ id }));
    const api = await stubApi(
      { work: { run: large } },
      { compile: false, limits: { bytesPerRequest: 1000 } },
    );
    await api.run(ask(0));
    const count = '{ work(id: 1) { __typename @skip(if: true) } }';
    const replies = await Promise.all([api.run(count), api.run(count)]);
    expect(api.database.trips[1]).toBe('work(1) work(1)');
    expect(replies.map(({ data }) => data?.work?.length)).toEqual([150, 150]);
  });
});

describe('one request', () => {
  const slowFunctions = (held) =>
    Object.fromEntries(
      Array.from({ length: 10 }, (_, at) => [`slow${at}`, { run: () => held().opened.then(() => []) }]),
    );

  test('takes at most half of the pool', async () => {
    const api = await stubApi({ work: {}, ...slowFunctions(() => slow) });
    const slow = api.hold();
    const greedy = api.run(aliases(10, (at) => `slow${at} { id }`));
    await expect.poll(() => api.database.inUse).toBeGreaterThan(0);
    expect([await api.run(ask(1)), api.database.trips.length]).toEqual([answer(1), 3]);
    slow.open();
    expect(codesOf(await greedy)).toEqual([]);
  });

  test('takes turns with a later one', async () => {
    const api = await stubApi({ work: {}, ...slowFunctions(() => slow) }, {}, 1);
    const slow = api.hold();
    const greedy = api.run(aliases(10, (at) => `slow${at} { id }`));
    await expect.poll(() => api.database.inUse).toBe(1);
    const later = api.run(ask(1));
    await expect.poll(() => api.runtime.primary.waiting).toBe(10);
    slow.open();
    await Promise.all([greedy, later]);
    expect(api.database.trips.indexOf('work(1)')).toBe(2);
  });

  test('that fills the queue loses its own calls, and nobody else does', async () => {
    const api = await stubApi({ work: {}, ...slowFunctions(() => slow) }, { limits: { queue: 9 } }, 1);
    const slow = api.hold();
    const greedy = api.run(aliases(10, (at) => `slow${at} { id }`));
    await expect.poll(() => api.database.inUse).toBe(1);
    const later = api.run(ask(1));
    await expect.poll(() => api.log.some(({ code }) => code === 'LIMIT_EXCEEDED')).toBe(true);
    slow.open();
    expect([await later, limitsOf(await greedy)]).toEqual([answer(1), ['queue']]);
  });

  test('whose client has left sends none of the calls that still wait', async () => {
    const api = await stubApi({ work: {}, ...slowFunctions(() => slow) }, {}, 1);
    const slow = api.hold();
    const client = new AbortController();
    const left = api.run(
      aliases(3, (at) => `slow${at} { id }`),
      {},
      { signal: client.signal },
    );
    await expect.poll(() => api.database.inUse).toBe(1);
    client.abort();
    await left.catch(() => {});
    await expect.poll(() => api.runtime.primary.waiting).toBe(0);
    expect(await api.run(ask(1))).toEqual(answer(1));
    expect([api.database.trips, api.database.cancels]).toEqual([['slow0()', 'work(1)'], 1]);
    slow.open();
  });
});

describe('a transient error, such as a deadlock', () => {
  const failing = (times, facts = {}) => ({
    ...facts,
    run: (id) => (times-- > 0 ? Promise.reject(databaseError('transient')) : [{ id }]),
  });

  test('has a query made again, but not for ever', async () => {
    const api = await stubApi({ work: failing(2), stuck: failing(Infinity) });
    expect(await api.run(ask(1))).toEqual(answer(1));
    expect([codesOf(await api.run('{ stuck { id } }')), api.database.trips.length]).toEqual([
      ['UNAVAILABLE'],
      8,
    ]);
  });

  test('never has a mutation sent twice', async () => {
    const api = await stubApi({ work: {}, pay: failing(1, { writes: 'it writes' }) });
    const reply = await api.run('mutation { pay { returnCode } }');
    expect([codesOf(reply), api.database.trips]).toEqual([['UNAVAILABLE'], ['pay()']]);
  });
});

test('two aliases are one call, unless the procedure varies', async () => {
  const api = await stubApi({ work: {}, newId: { varies: true } });
  await api.data(
    '{ a: work(id: 1) { id } b: work(id: 1) { id } c: newId(id: 1) { id } d: newId(id: 1) { id } }',
  );
  expect(api.database.trips).toEqual(['work(1)', 'newId(1) newId(1)']);
});

test('an omitted argument is not merged with null', async () => {
  const api = await stubApi({ work: {} });
  await api.data('{ a: work { id } b: work(id: null) { id } }');
  expect(api.database.trips).toHaveLength(2);
});

describe('a slow report', () => {
  const reporting = async (report, limits = {}) => {
    const run = (id) => held.opened.then(() => [{ id }]);
    const api = await stubApi(
      { work: {}, report: { run }, stuck: { run } },
      { procedures: { report }, limits },
    );
    const held = api.hold();
    return { api, held };
  };

  test("with its own timeoutMs outlasts everyone else's deadline", async () => {
    const { api, held } = await reporting({ timeoutMs: 60_000 }, { timeoutMs: 50 });
    const report = api.run('{ report(id: 1) { id } }');
    await expect.poll(() => api.database.inUse).toBe(1);
    expect(codesOf(await api.run('{ stuck { id } }'))).toEqual(['TIMEOUT']);
    held.open();
    expect(await report).toEqual({ data: { report: [{ id: 1 }] } });
  });

  test('is told which deadline it has passed', async () => {
    const { api } = await reporting({ timeoutMs: 20 });
    const { errors } = await api.run('{ report { id } }');
    expect(errors[0].message).toBe('report took longer than 20 ms (its timeoutMs).');
  });

  test('with concurrency leaves the rest of the pool to others, even in its own requests', async () => {
    const { api, held } = await reporting({ concurrency: 2 });
    const reports = [1, 2, 3, 4, 5].map((id) =>
      api.data(`{ report(id: ${id}) { id } work(id: ${id}) { id } }`),
    );
    await expect.poll(() => api.database.trips.join().match(/work/g)?.length).toBe(5);
    expect(api.database.trips.filter((trip) => trip.startsWith('report'))).toEqual([
      'report(1)',
      'report(2)',
    ]);
    held.open();
    await Promise.all(reports);
  });
});
