const customer = { procedure: 'Sales.uspGetCustomer', params: { CustomerId: 'customerId' } };

export default {
  procedures: {
    'Sales.uspGetCustomer': { field: 'customersById', returns: { type: 'Customer' } },
    'Sales.uspListOrders': { field: 'orders', returns: { type: 'Order' } },
    'Sales.uspRestockProduct': {},
  },
  types: { Customer: { keys: [customer] }, Order: { fields: { buyer: { ...customer, one: true } } } },
  federation: true,
};
