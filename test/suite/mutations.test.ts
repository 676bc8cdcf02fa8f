import { expect, test } from 'vitest';
import shop from '../../procedures.config.js';
import { onEveryDatabase } from '../support/databases.js';

const errors = 'errors { __typename code message }';
const stockOf = async (api, id) =>
  (await api.data(`{ product(productId: ${id}) { inStock } }`)).product.inStock;

onEveryDatabase([], (db) => {
  test('a customer is created, changed and deleted', async () => {
    const api = await db.api(shop);
    const { createCustomer } = await api.data(
      'mutation { createCustomer(name: "Tram Stop", email: "tram@example.com") { customerId } }',
    );
    const id = `customerId: ${createCustomer.customerId}`;
    await api.data(`mutation { updateCustomer(${id}, city: "Gent") { returnCode } }`);
    expect(await api.data(`{ customer(${id}) { name city } }`)).toEqual({
      customer: { name: 'Tram Stop', city: 'Gent' },
    });
    await api.data(`mutation { deleteCustomer(${id}) { returnCode } }`);
    expect(await api.data(`{ customer(${id}) { name } }`)).toEqual({ customer: null });
  });

  test('an order is placed from a table of lines, and its payload links to it', async () => {
    const api = await db.api(shop);
    const stock = await stockOf(api, 1);
    const { placeOrder } = await api.data(`mutation {
      placeOrder(customerId: 5, lines: [{ productId: 1, quantity: 2 }, { productId: 8, quantity: 1 }]) {
        total order { status lines { productId quantity } } ${errors}
      }
    }`);
    const lines = [
      { productId: 1, quantity: 2 },
      { productId: 8, quantity: 1 },
    ];
    expect(placeOrder).toEqual({ total: '41.3700', order: { status: 'open', lines }, errors: [] });
    expect(await stockOf(api, 1)).toBe(stock - 2);
  });

  test("config's own error has its type and fields, and nothing is written", async () => {
    const api = await db.api(shop);
    const { placeOrder } = await api.data(`mutation {
      placeOrder(customerId: 1, lines: [{ productId: 6, quantity: 500 }]) {
        orderId order { status } ${errors} errors { ... on OutOfStockError { available } }
      }
    }`);
    const error = {
      __typename: 'OutOfStockError',
      code: 'OUT_OF_STOCK',
      message: 'Flat burr grinder: only 3 left.',
      available: 3,
    };
    expect(placeOrder).toEqual({ orderId: null, order: null, errors: [error] });
    expect(await stockOf(api, 6)).toBe(3);
  });

  test('a return code can be an error', async () => {
    const api = await db.api(shop);
    expect(
      (await api.data(`mutation { deleteCustomer(customerId: 99) { returnCode ${errors} } }`)).deleteCustomer,
    ).toEqual({
      returnCode: -1,
      errors: [
        {
          __typename: 'CustomerNotFoundError',
          code: 'CUSTOMER_NOT_FOUND',
          message: 'There is no such customer.',
        },
      ],
    });
  });

  test('broken constraints are typed', async () => {
    const api = await db.api(shop);
    const reply = await api.data(`mutation {
      a: createCustomer(name: "Twin", email: "hello@readingroom.example") { errors { code } }
      b: deleteCustomer(customerId: 1) { errors { code } }
      c: restockProduct(productId: 2, quantity: -1000) { errors { code } }
      d: placeOrder(customerId: 1, lines: [{ productId: 99, quantity: 1 }]) { errors { code } }
    }`);
    expect(Object.values(reply).map(({ errors }) => errors.map(({ code }) => code))).toEqual([
      ['DUPLICATE'],
      ['FOREIGN_KEY'],
      ['CHECK'],
      ['FOREIGN_KEY'],
    ]);
  });

  test('a raised error has its text, and a printed message is no error', async () => {
    const api = await db.api(shop);
    expect(
      await api.data(`mutation {
      cancelOrder(orderId: 1) { ${errors} }
      restockProduct(productId: 6, quantity: 0) { inStock messages { text } ${errors} }
    }`),
    ).toEqual({
      cancelOrder: {
        errors: [{ __typename: 'RaisedError', code: 'RAISED', message: 'Order 1 is not open.' }],
      },
      restockProduct: { inStock: 3, messages: [{ text: 'Stock is still low.' }], errors: [] },
    });
  });

  test('equal mutations are not merged, and reads after each see its writes', async () => {
    const api = await db.api(shop);
    const stock = await stockOf(api, 7);
    const restock = 'restockProduct(productId: 7, quantity: 1) { inStock }';
    expect(await api.data(`mutation { a: ${restock} b: ${restock} }`)).toEqual({
      a: { inStock: stock + 1 },
      b: { inStock: stock + 2 },
    });

    const order =
      'placeOrder(customerId: 3, lines: [{ productId: 7, quantity: 1 }]) { order { lines { product { inStock } } } }';
    const reply = await api.data(`mutation { a: ${order} b: ${order} }`);
    expect([reply.a, reply.b].map(({ order }) => order.lines[0].product.inStock)).toEqual([stock + 1, stock]);
  });

  test('a mutation is not run by GET', async () => {
    const api = await db.api(shop);
    expect((await api.fetch('/graphql?query=mutation{cancelOrder(orderId:5){returnCode}}')).status).toBe(405);
  });
});
