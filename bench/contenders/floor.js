// No GraphQL: node:http, the driver, JSON.stringify, and a set-based procedure where there are many keys.
import mssql from 'mssql';
import { getCustomers, listOrders, pool, restock, serve, toCustomer } from './driver.js';

async function customersOf(rows) {
  const ids = rows.map(({ customerId }) => customerId).join();
  const { recordset } = await pool
    .request()
    .input('Ids', mssql.VarChar(8000), ids)
    .execute('Sales.uspGetCustomersByIds');
  const byId = new Map(recordset.map((row) => [row.CustomerId, toCustomer(row)]));
  return rows.map(({ customerId }) => byId.get(customerId));
}

const operations = {
  One: async ({ id }) => ({ customersById: await getCustomers(id) }),
  async Linked(variables) {
    const orders = await listOrders(variables);
    const buyers = await customersOf(orders);
    return { orders: orders.map(({ orderId, total }, at) => ({ orderId, total, buyer: buyers[at] })) };
  },
  Many: async (variables) => ({ orders: await listOrders(variables) }),
  Write: async (variables) => ({ restockProduct: await restock(variables) }),
  Entities: async ({ all }) => ({ _entities: await customersOf(all) }),
};

serve((request, response) => {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', async () => {
    const { operationName, variables } = JSON.parse(Buffer.concat(chunks));
    response.end(JSON.stringify({ data: await operations[operationName](variables) }));
  });
});
