// Yoga, Pothos, mssql and DataLoader as a team would write them: defaults, and one execute a key.
import { createServer } from 'node:http';
import SchemaBuilder from '@pothos/core';
import DirectivesPlugin from '@pothos/plugin-directives';
import FederationPlugin from '@pothos/plugin-federation';
import DataLoader from 'dataloader';
import { createYoga } from 'graphql-yoga';
import { jwtVerify } from 'jose';
import { getCustomers, getMe, listOrders, restock } from './baseline-calls.js';

const builder = new SchemaBuilder({ plugins: [DirectivesPlugin, FederationPlugin] });
const loadCustomer = ({ customerId }, context) => context.customers.load(customerId);

const Customer = builder.objectRef('Customer').implement({
  fields: (t) => ({
    customerId: t.exposeInt('customerId'),
    name: t.exposeString('name'),
    email: t.exposeString('email'),
    city: t.exposeString('city'),
  }),
});
builder.asEntity(Customer, { key: builder.selection('customerId'), resolveReference: loadCustomer });

const Order = builder.objectRef('Order').implement({
  fields: (t) => ({
    orderId: t.exposeInt('orderId'),
    customerId: t.exposeInt('customerId'),
    placedAt: t.exposeString('placedAt'),
    status: t.exposeString('status'),
    total: t.exposeString('total'),
    buyer: t.field({ type: Customer, resolve: (order, _, context) => loadCustomer(order, context) }),
  }),
});

const Restocked = builder
  .objectRef('Restocked')
  .implement({ fields: (t) => ({ inStock: t.exposeInt('inStock') }) });

builder.queryType({
  fields: (t) => ({
    customersById: t.field({
      type: [Customer],
      args: { customerId: t.arg.int() },
      resolve: (_, args) => getCustomers(args.customerId),
    }),
    me: t.field({ type: [Customer], resolve: (_, __, { claims }) => getMe(claims.customerId) }),
    orders: t.field({
      type: [Order],
      args: { after: t.arg.int(), take: t.arg.int() },
      resolve: (_, args) => listOrders(args),
    }),
  }),
});
builder.mutationType({
  fields: (t) => ({
    restockProduct: t.field({
      type: Restocked,
      args: { productId: t.arg.int(), quantity: t.arg.int() },
      resolve: (_, args) => restock(args),
    }),
  }),
});

const loadCustomers = (ids) => Promise.all(ids.map(async (id) => (await getCustomers(id))[0] ?? null));

const { JWT_SECRET, JWT_ISSUER: issuer, JWT_AUDIENCE: audience } = process.env;
const key = new TextEncoder().encode(JWT_SECRET);

async function claimsOf(request) {
  const token = request.headers.get('authorization')?.replace('Bearer ', '');
  return token && (await jwtVerify(token, key, { issuer, audience })).payload;
}

const yoga = createYoga({
  schema: builder.toSubGraphSchema({}),
  context: async ({ request }) => ({
    claims: await claimsOf(request),
    customers: new DataLoader(loadCustomers),
  }),
});
const server = createServer(yoga).listen(0, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}/graphql`),
);
