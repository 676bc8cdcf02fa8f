import { tokenFor } from '../test/support/tokens.js';

const customer = '{ customerId name email city }';
const customerIdOf = (turn) => 1 + ((turn * 37) % 10_000);

const oneRow = {
  query: `query One($id: Int!) { customersById(customerId: $id) ${customer} }`,
  variables: (turn) => ({ id: customerIdOf(turn) }),
};

/**
 * `variables` and `claims` give those of a turn, and `size` scales the rows or keys. Turn 0 changes nothing.
 * A workload has 16 clients, unless it says otherwise.
 */
export const workloads = {
  One: { title: 'One row', ...oneRow },
  Users: {
    title: 'One row, each a different user',
    query: `query Me { me ${customer} }`,
    variables: () => ({}),
    claims: (turn) => ({ sub: `user${turn}`, customerId: String(customerIdOf(turn)) }),
  },
  Lone: { title: 'One row, a lone client', ...oneRow, clients: 1 },
  Linked: {
    title: '100 linked rows',
    query: `query Linked($after: Int!, $take: Int!) { orders(after: $after, take: $take) { orderId total buyer ${customer} } }`,
    variables: (turn, size = 1) => ({ after: 6 + ((turn * 101) % 90_000), take: 100 * size }),
  },
  Many: {
    title: '10,000 rows',
    query:
      'query Many($after: Int!, $take: Int!) { orders(after: $after, take: $take) { orderId customerId placedAt status total } }',
    variables: (turn, size = 1) => ({ after: turn % 6, take: 10_000 * size }),
  },
  Write: {
    title: 'A mutation with an output',
    query:
      'mutation Write($productId: Int!, $quantity: Int!) { restockProduct(productId: $productId, quantity: $quantity) { inStock } }',
    variables: (turn) => ({ productId: 9 + (turn % 1000), quantity: Math.sign(turn) }),
  },
  Entities: {
    title: '100 entities',
    query: `query Entities($all: [_Any!]!) { _entities(representations: $all) { ... on Customer ${customer} } }`,
    variables: (turn) => ({
      all: Array.from({ length: 100 }, (_, at) => ({
        __typename: 'Customer',
        customerId: 1 + ((turn * 101 + at) % 10_000),
      })),
    }),
  },
};

export async function requestOf(workload, turn, size?) {
  const { query, variables, claims } = workloads[workload];
  const headers = { 'content-type': 'application/json' };
  if (claims) headers.authorization = `Bearer ${await tokenFor(claims(turn))}`;
  return { method: 'POST', headers, body: JSON.stringify({ query, variables: variables(turn, size) }) };
}
