// What the two hand-written servers share: mssql with its defaults, and rows made into objects.
import { createServer } from 'node:http';
import mssql from 'mssql';

export const pool = await mssql.connect(JSON.parse(process.env.DRIVER_CONFIG));

export const toCustomer = (row) => ({
  customerId: row.CustomerId,
  name: row.Name,
  email: row.Email,
  city: row.City,
});

const toOrder = (row) => ({
  orderId: row.OrderId,
  customerId: row.CustomerId,
  placedAt: row.PlacedAt.toISOString().slice(0, 19),
  status: row.Status,
  total: row.Total.toFixed(4),
});

export async function getCustomers(id) {
  const { recordset } = await pool
    .request()
    .input('CustomerId', mssql.Int, id)
    .execute('Sales.uspGetCustomer');
  return recordset.map(toCustomer);
}

export async function listOrders({ after, take }) {
  const request = pool.request().input('After', mssql.Int, after).input('Take', mssql.Int, take);
  return (await request.execute('Sales.uspListOrders')).recordset.map(toOrder);
}

export async function restock({ productId, quantity }) {
  const request = pool
    .request()
    .input('ProductId', mssql.Int, productId)
    .input('Quantity', mssql.Int, quantity);
  const { output } = await request.output('InStock', mssql.Int).execute('Sales.uspRestockProduct');
  return { inStock: output.InStock };
}

export function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1', () =>
    console.log(`http://127.0.0.1:${server.address().port}/graphql`),
  );
}
