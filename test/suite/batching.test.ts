import fc from 'fast-check';
import { expect, test } from 'vitest';
import shop from '../../procedures.config.js';
import { codesOf } from '../support/api.js';
import { onEveryDatabase } from '../support/databases.js';
import { forAll } from '../support/properties.js';

const nested =
  '{ customers(after: 5, take: 100) { customerId orders { orderId customerId lines { orderId productId product { productId } } } } }';
const aliased = (ids, field) => `{ ${ids.map((id, at) => `k${at}: ${field(id)}`).join(' ')} }`;

onEveryDatabase(['batching'], (db) => {
  const isTsql = db.kind === 'mssql';
  const moody = (id) =>
    `moody(id: ${id}) { ${isTsql ? 'rows { sku }' : ''} square returnCode messages { text } errors { message } }`;

  /** The reply, and how many round trips it took: counted on the wire for T-SQL, and by the metrics otherwise. */
  async function measured(config, query, variables) {
    const api = await db.api({ ...config, metrics: true });
    await api.database.checkConnection();
    const before = db.wire?.requests.length;
    const reply = await api.run(query, variables);
    const counts =
      (await (await api.fetch('/metrics')).text()).match(/(?<=^procql_round_trips_total\S* )\d+/gm) ?? [];
    return {
      ...reply,
      trips: isTsql ? db.wire.requests.length - before : counts.reduce((sum, it) => sum + Number(it), 0),
    };
  }

  test('100 customers, their orders, lines and products take one round trip a level', async () => {
    const { data, trips } = await measured(shop, nested);
    expect([data.customers.length, trips]).toEqual([100, 4]);
    expect(data.customers[99]).toEqual({
      customerId: 105,
      orders: [
        { orderId: 205, customerId: 105, lines: [{ orderId: 205, productId: 6, product: { productId: 6 } }] },
        { orderId: 206, customerId: 105, lines: [{ orderId: 206, productId: 7, product: { productId: 7 } }] },
      ],
    });
  });

  test('a level past the batch size is split, and the reply is the same', async () => {
    const split = await measured({ ...shop, limits: { batchSize: 100 } }, nested);
    expect(split).toEqual({ ...(await measured(shop, nested)), trips: 5 });
  });

  test('100 entities take one round trip, in the order asked', async () => {
    const query =
      'query ($all: [_Any!]!) { _entities(representations: $all) { ... on Customer { customerId } } }';
    const ids = Array.from({ length: 100 }, (_, at) => 106 - at);
    const { data, trips } = await measured(shop, query, {
      all: ids.map((customerId) => ({ __typename: 'Customer', customerId })),
    });
    expect([data._entities.map((it) => it?.customerId), trips]).toEqual([[undefined, ...ids.slice(1)], 1]);
  });

  test('aliases share a round trip, and equal calls run once', async () => {
    const api = await db.api({ ...shop, metrics: true });
    await api.data(aliased([1, 2, 1], (id) => `customer(customerId: ${id}) { name }`));
    const metrics = await (await api.fetch('/metrics')).text();
    expect(metrics).toMatch(/^procql_calls_total\S*"ok"} 2$/m);
    expect(metrics).toMatch(/^procql_round_trips_total\S* 1$/m);
  });

  test('each key gets its own outputs, messages and errors, and the keys after a THROW still run', async () => {
    const api = await db.api({ include: ['Moody'] });
    const none = { messages: [], errors: [] };
    expect(await api.data(aliased([2, 3, 5, 6, 8], moody))).toMatchObject({
      k0: { ...none, square: 4, returnCode: 0 },
      k1: { ...none, square: null, errors: [{ message: 'Threw.' }] },
      k2: { ...none, square: 25, messages: [{ text: 'Printed.' }] },
      k3: { ...none, square: null, returnCode: 6 },
      k4: { ...none, square: 64, returnCode: 0 },
    });
  });

  test('batched and unbatched execution give the same reply', async () => {
    const batched = await db.api({ include: ['Moody'] });
    const unbatched = await db.api({ include: ['Moody'], limits: { batchSize: 1 } });
    const keys = fc.array(fc.nat(13), { minLength: 2, maxLength: 10 });
    await forAll(
      keys,
      async (ids) =>
        expect(await batched.run(aliased(ids, moody))).toEqual(await unbatched.run(aliased(ids, moody))),
      20,
    );
  });

  test("extend's call is batched like a link, over renamed and hidden columns", async () => {
    const extend = ({ builder, call }) =>
      builder.objectField('Customer', 'orderCount', (t) =>
        t.int({
          resolve: async ({ id }, _, context) =>
            (await call(context, 'Sales.uspGetOrdersByCustomer', { CustomerId: id })).length,
        }),
      );
    const types = {
      Customer: { columns: { CustomerId: { field: 'id', hidden: true }, Name: { field: 'title' } } },
    };
    expect(
      await measured(
        { procedures: shop.procedures, types, extend },
        '{ customers(take: 2) { title orderCount } }',
      ),
    ).toEqual({
      data: {
        customers: [
          { title: 'Harbour Light Café', orderCount: 3 },
          { title: 'Kaffeehaus am Fluss', orderCount: 1 },
        ],
      },
      trips: 2,
    });
  });

  test.runIf(isTsql)("a procedure's result is not taken for the batch's own marker", async () => {
    const { data } = await measured(
      { include: ['Mimic'] },
      aliased([1, 2], (id) => `mimic(id: ${id}) { procqlMarker }`),
    );
    expect(data).toEqual({ k0: [{ procqlMarker: 1 }], k1: [{ procqlMarker: 2 }] });
  });

  test.runIf(isTsql).for([
    ['ByList', 'list'],
    ['ByJson', 'json'],
  ])(
    '%s gets keys that match as the database matches them, and only a guilty key fails',
    async ([procedure, format]) => {
      const stock = { procedure, batch: { param: 'Skus', keys: { Sku: 'sku' }, format }, column: 'InStock' };
      const reply = await measured(
        { include: ['Wanted'], types: { WantedRow: { fields: { stock } } } },
        '{ wanted { stock } }',
      );
      expect(reply.data.wanted.map(({ stock }) => stock)).toEqual([60, 40, null, null, null, 60]);
      expect([codesOf(reply), reply.errors[0].path]).toEqual([['RAISED'], ['wanted', 4, 'stock']]);
    },
  );

  test.runIf(isTsql)('a composite key goes to a set-based procedure as a table', async () => {
    const alike = {
      procedure: 'LinesByKeys',
      batch: { param: 'Keys', keys: { ProductId: 'productId', Quantity: 'quantity' } },
    };
    const config = { include: ['uspGetOrderLines'], types: { GetOrderLinesRow: { fields: { alike } } } };
    expect(await measured(config, '{ getOrderLines(orderId: 3) { alike { orderId productId } } }')).toEqual({
      data: {
        getOrderLines: [{ alike: [{ orderId: 3, productId: 1 }] }, { alike: [{ orderId: 3, productId: 3 }] }],
      },
      trips: 2,
    });
  });
});
