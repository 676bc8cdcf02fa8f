import { expect, test, vi } from 'vitest';
import shop from '../../procedures.config.js';
import { codesOf } from '../support/api.js';
import { onTsql } from '../support/databases.js';

const read = '{ product(productId: 8) { inStock } }';
const write = 'mutation { restockProduct(productId: 8, quantity: 1) { inStock } }';
const stockOf = async (api) => (await api.data(read)).product.inStock;

onTsql([], (db) => {
  /** The next request that mentions the procedure meets this fault. */
  function failOnce(procedure, fault) {
    db.wire.faultFor = (text) => {
      if (!text.includes(procedure)) return undefined;
      db.wire.faultFor = () => {};
      return fault;
    };
  }

  test.for(['cutBefore', 'cutDuring', 'cutAfter'])('a query is made again after %s', async (fault) => {
    const api = await db.api(shop);
    failOnce('uspGetCustomer', fault);
    expect(await api.data('{ customer(customerId: 3) { city } }')).toEqual({ customer: { city: 'Dublin' } });
    expect(db.wire.count('uspGetCustomer')).toBe(2);
  });

  test.for([
    ['cutBefore', 0],
    ['cutDuring', 1],
    ['cutAfter', 1],
  ])('a mutation is not sent again after %s, and its outcome is unknown', async ([fault, written]) => {
    const api = await db.api(shop);
    const stock = await stockOf(api);
    failOnce('uspRestockProduct', fault);
    const { errors } = await api.run(write);
    expect(errors).toMatchObject([
      {
        message: expect.stringContaining('the outcome is unknown'),
        extensions: { code: 'UNAVAILABLE', outcome: 'UNKNOWN' },
      },
    ]);
    expect([db.wire.count('uspRestockProduct'), await stockOf(api)]).toEqual([1, stock + written]);
  });

  test('a transaction whose connection is cut before its commit writes nothing', async () => {
    const api = await db.api(shop);
    failOnce('COMMIT', 'cutBefore');
    expect(codesOf(await api.run('mutation { cancelOrder(orderId: 5) { returnCode } }'))).toEqual([
      'UNAVAILABLE',
    ]);
    expect(await api.data('{ order(orderId: 5) { status } }')).toEqual({ order: { status: 'open' } });
  });

  test('the deadline covers a reply that stalls halfway, and the wait behind it', async () => {
    const api = await db.api({ ...shop, limits: { timeoutMs: 60_000 } });
    const stock = await stockOf(api);
    failOnce('uspGetProduct', 'stall');
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const stalled = api.run(read);
    await vi.waitUntil(() => db.wire.stalls, 10_000);
    const waiting = api.run(write);
    await vi.waitUntil(() => api.runtime.primary.waiting === 1, 10_000);
    vi.advanceTimersByTime(60_000).useRealTimers();
    expect((await Promise.all([stalled, waiting])).map(codesOf)).toEqual([['TIMEOUT'], ['TIMEOUT']]);
    expect((await waiting).errors[0].extensions.outcome).toBeUndefined();
    expect([await stockOf(api), db.wire.cancels]).toEqual([stock, 1]);
  });

  test('a client that goes away cancels its query', async () => {
    const api = await db.api(shop);
    const client = new AbortController();
    failOnce('uspGetCustomer', 'stall');
    const asking = api
      .run('{ customer(customerId: 3) { city } }', {}, { signal: client.signal })
      .catch(() => {});
    await vi.waitUntil(() => db.wire.stalls, 10_000);
    client.abort();
    await asking;
    await expect.poll(() => db.wire.cancels, { timeout: 10_000 }).toBe(1);
    expect(await api.data('{ order(orderId: 5) { status } }')).toEqual({ order: { status: 'open' } });
  });

  test('while the database refuses connections the server lives and is not ready, and then it recovers', async () => {
    const api = await db.api(shop);
    const health = () =>
      Promise.all(['live', 'ready'].map(async (probe) => (await api.fetch(`/health/${probe}`)).status));
    const stock = await stockOf(api);
    db.wire.refusing = true;
    db.wire.cutAll();
    expect(await health()).toEqual([200, 503]);
    expect((await api.run(write)).errors.map(({ message }) => message)).toEqual([
      'The database cannot be reached. Nothing was changed.',
    ]);
    expect(codesOf(await api.run(read))).toEqual(['UNAVAILABLE']);
    db.wire.refusing = false;
    expect([await stockOf(api), await health()]).toEqual([stock, [200, 200]]);
  });
});
