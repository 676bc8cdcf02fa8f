import { expect, test } from 'vitest';
import shop from '../../procedures.config.js';
import { onEveryDatabase } from '../support/databases.js';

const limitsIn = ({ errors = [] }) =>
  errors.map(({ extensions }) => `${extensions.code} ${extensions.limit}`);
const customers = '{ customers { name } }';
const three =
  '{ a: order(orderId: 1) { total } b: product(productId: 1) { sku } c: customer(customerId: 1) { name } }';

onEveryDatabase([], (db) => {
  const runWith = async (limits, query) => (await db.api({ ...shop, limits })).run(query);

  test.for([
    ['bodyBytes', 34, customers],
    ['depth', 4, '{ order(orderId: 1) { ...more } } fragment more on Order { lines { product { sku } } }'],
    ['aliases', 3, three],
    ['fields', 6, three],
    ['callsPerRequest', 6, '{ customers { orders { total } } }'],
    ['rowsPerCall', 5, customers],
    [
      'tableRows',
      2,
      'mutation { placeOrder(customerId: 99, lines: [{ productId: 1, quantity: 1 }, { productId: 2, quantity: 1 }]) { errors { code } } }',
    ],
  ])('%s lets a request at it through, and names itself to one past it', async ([limit, size, query]) => {
    expect(limitsIn(await runWith({ [limit]: size }, query))).toEqual([]);
    const refused = await runWith({ [limit]: size - 1 }, query);
    expect(limitsIn(refused)).toEqual([`LIMIT_EXCEEDED ${limit}`]);
    expect(refused.errors[0].message).toContain(`(limits.${limit} is ${size - 1})`);
  });

  test.for(['bytesPerCall', 'bytesPerRequest'])(
    '%s lets a reply at it through, and refuses one past it',
    async (limit) => {
      // A reply's size depends on the server, so it is measured first.
      const { database } = await db.api(shop);
      const connection = await database.connect();
      const procedure = db.catalog.procedures.find(({ name }) => /list_?customers/i.test(name));
      const [{ bytes }] = await connection
        .run({ procedure, calls: [[]], contexts: [[]], limits: {} })
        .finally(() => connection.release());
      expect(limitsIn(await runWith({ [limit]: bytes }, customers))).toEqual([]);
      expect(limitsIn(await runWith({ [limit]: bytes - 1 }, customers))).toEqual([`LIMIT_EXCEEDED ${limit}`]);
    },
  );

  test.runIf(db.kind === 'mssql')('queue lets that many trips wait, and refuses the next', async () => {
    expect(limitsIn(await runWith({ queue: 2 }, three))).toEqual([]);
    expect(limitsIn(await runWith({ queue: 1 }, three))).toEqual(['LIMIT_EXCEEDED queue']);
  });

  test('a document too deep to parse, or whose fragments multiply, is refused', async () => {
    const doubling = Array.from(
      { length: 40 },
      (_, at) => `fragment f${at} on Query { ...f${at + 1} ...f${at + 1} }`,
    );
    expect(
      limitsIn(await runWith({}, `{ ...f0 } ${doubling.join(' ')} fragment f40 on Query { __typename }`)),
    ).toEqual(['LIMIT_EXCEEDED fields']);
    expect(limitsIn(await runWith({}, '{ a '.repeat(100_000)))).toEqual(['LIMIT_EXCEEDED depth']);
  });
});
