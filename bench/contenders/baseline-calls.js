// The baseline's calls: mssql with its defaults, and rows made into objects.
import mssql from 'mssql';

const pool = await mssql.connect(JSON.parse(process.env.DRIVER_CONFIG));

const toCustomer = (row) => ({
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

export async function getMe(customerId) {
  const { recordset } = await pool
    .request()
    .input('customerId', mssql.NVarChar(20), customerId)
    .query("EXEC sys.sp_set_session_context N'customerId', @customerId; EXEC Sales.uspGetMe;");
  return recordset.map(toCustomer);
}
