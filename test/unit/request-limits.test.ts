import { describe, expect, test } from 'vitest';
import { defaultLimits, limitsFrom } from '../../src/config/limits.js';
import { codesOf, limitsOf } from '../support/api.js';
import { databaseError, stubApi } from '../support/stub.js';
import { auth } from '../support/tokens.js';

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const columns = { id: 'integer', text: 'text' };
const functions = {
  /** Gives as many rows as its argument says, each of about 100 bytes. */
  list: { columns, run: (count) => times(count, (id) => ({ id, text: 'a'.repeat(92) })) },
  other: { columns, run: (id) => [{ id, text: 'a'.repeat(92) }] },
  fail: { run: (id) => Promise.reject(databaseError('raised', `No ${id}.`)) },
  crash: { run: (id) => Promise.reject(databaseError('system', `Crash ${id}.`)) },
  store: { params: { value: 'jsonb' }, run: () => [] },
  write: { columns, writes: 'it writes', run: (count) => times(count, (id) => ({ id, text: 'a' })) },
};
const link = (procedure) => ({ procedure, params: { id: 'id' } });
const fields = {
  other: link('other'),
  fail: link('fail'),
  crash: link('crash'),
  store: { procedure: 'store' },
  again: { procedure: 'list' },
};
const apiWith = (limits = {}, rest = {}) =>
  stubApi(functions, { types: { ListRow: { fields } }, limits, ...rest });
const json = { 'content-type': 'application/json' };

test.for([
  ['documentBytes', 21, '{ list(id: 1){ id } }'],
  ['tokens', 11, '{ list(id: 1) { id } }'],
  ['aliasLength', 5, '{ list(id: 1) { seven: id } }'],
  ['bodyValues', 7, 'query ($v: JSON) { store(value: $v) { id } }', { v: [1, 2, 3] }],
  ['bodyDepth', 4, 'query ($v: JSON) { store(value: $v) { id } }', { v: [['[[[[",']] }],
  ['rowsPerRequest', 6, '{ list(id: 3) { other { id } } }'],
  ['repeatedValues', 9, '{ list(id: 3) { a: id b: id c: id d: id e: id } }'],
  ['errors', 3, '{ list(id: 3) { fail { id } } }'],
])('%s lets a request at it through, and names itself to one past it', async ([limit, size, ...request]) => {
  expect(limitsOf(await (await apiWith({ [limit]: size })).run(...request))).not.toContain(limit);
  const { data, errors } = await (await apiWith({ [limit]: size - 1 })).run(...request);
  expect([data ?? null, errors[0].extensions]).toMatchObject([null, { code: 'LIMIT_EXCEEDED', limit }]);
  expect(errors[0].message).toContain(`(limits.${limit} is ${size - 1})`);
});

describe('bytesPerRequest', () => {
  const limitsFor = async (...request) =>
    limitsOf(await (await apiWith({ bytesPerRequest: 1500 })).run(...request));

  test('adds up the calls of one level, and those of later levels', async () => {
    expect(await limitsFor('{ list(id: 10) { id } }')).toEqual([]);
    expect(await limitsFor('{ list(id: 10) { other { id } } }')).toEqual(['bytesPerRequest']);
    const api = await apiWith({ bytesPerRequest: 1500, batchSize: 1 });
    expect(limitsOf(await api.run('{ a: list(id: 10) { id } b: list(id: 9) { id } }'))).toEqual([
      'bytesPerRequest',
    ]);
  });

  test('counts a value each time that an alias puts it in the reply', async () => {
    expect(await limitsFor(`{ list(id: 1) { ${times(10, (at) => `k${at}: text`)} } }`)).toEqual([]);
    expect(await limitsFor(`{ list(id: 1) { ${times(20, (at) => `k${at}: text`)} } }`)).toEqual([
      'bytesPerRequest',
    ]);
  });

  test('adds up the fields that repeat one call, though it is read once', async () => {
    const repeats = (count) => `{ ${times(count, (at) => `k${at}: list(id: 1) { text }`)} }`;
    expect([await limitsFor(repeats(5)), await limitsFor(repeats(20))]).toEqual([[], ['bytesPerRequest']]);
  });

  test('counts an alias for each row', async () => {
    expect(await limitsFor(`{ list(id: 10) { ${'a'.repeat(200)}: id } }`)).toEqual(['bytesPerRequest']);
  });

  test("counts a link's arguments for each parent", async () => {
    const query = (rows) => `query ($v: JSON) { list(id: ${rows}) { store(value: $v) { id } } }`;
    expect(await limitsFor(query(1), { v: 'a'.repeat(1000) })).toEqual([]);
    expect(await limitsFor(query(2), { v: 'a'.repeat(1000) })).toEqual(['bytesPerRequest']);
  });

  test('counts questions about the schema', async () => {
    expect(await limitsFor('{ __schema { types { name description } } }')).toEqual(['bytesPerRequest']);
  });
});

test('a request past a limit makes no more calls', async () => {
  const api = await apiWith({ rowsPerRequest: 2 });
  await api.run('{ list(id: 3) { other { id } } }');
  expect(api.database.trips).toEqual(['list(3)']);
});

test('a mutation past a limit is still told what it wrote, and the next one does not run', async () => {
  const api = await apiWith({ rowsPerRequest: 2 });
  const reply = await api.run('mutation { a: write(id: 3) { returnCode } b: write(id: 1) { returnCode } }');
  expect([reply.data, limitsOf(reply)]).toEqual([{ a: { returnCode: 0 }, b: null }, ['rowsPerRequest']]);
  expect(api.database.trips).toEqual(['write(3)']);
});

test('links that multiply one call are stopped by the default limits', async () => {
  const api = await apiWith();
  const reply = await api.run(`{ list(id: 50) ${'{ again(id: 50) '.repeat(6)} { id } ${'}'.repeat(6)} }`);
  expect([reply.data, codesOf(reply), api.database.trips.length]).toEqual([null, ['LIMIT_EXCEEDED'], 1]);
});

test('a request writes at most 21 log lines, and equal failures share one', async () => {
  const api = await apiWith();
  const { errors } = await api.run('{ list(id: 100) { crash { id } } }');
  expect(errors).toHaveLength(100);
  expect(api.log.length).toBeLessThanOrEqual(21);
  const logged = api.log.map(({ id }) => id);
  expect(errors.filter(({ extensions }) => !logged.includes(extensions.id))).toEqual([]);
});

test('a long literal is refused before it is parsed, with or without a token', async () => {
  const api = await apiWith({}, { auth });
  expect(limitsOf(await api.run(`{ list(id: [${'1 '.repeat(200_000)}]) { id } }`))).toEqual(['tokens']);
});

test('a literal counts each time that its fragment is spread', async () => {
  const api = await apiWith({ tokens: 100 });
  const fragment = `fragment f on Query { store(value: [${'1 '.repeat(60)}]) { id } }`;
  expect(limitsOf(await api.run(`{ ...f } ${fragment}`))).toEqual([]);
  expect(limitsOf(await api.run(`{ ...f ...f } ${fragment}`))).toEqual(['tokens']);
});

test('fragments within fragments count toward depth', async () => {
  const nested = (depth) => `{ ${'... { '.repeat(depth)} __typename ${'}'.repeat(depth)} }`;
  const api = await apiWith({ depth: 2 });
  expect([limitsOf(await api.run(nested(10))), limitsOf(await api.run(nested(11)))]).toEqual([[], ['depth']]);
});

test('both of two fragments with one name are measured', async () => {
  const api = await apiWith({ fields: 5 });
  const query = `{ ...f } fragment f on Query { ${'__typename '.repeat(6)} } fragment f on Query { __typename }`;
  expect(limitsOf(await api.run(query))).toEqual(['fields']);
});

test('fields that conflict are still found among many repeats', async () => {
  const api = await apiWith();
  const repeats = 'list(id: 1) { id } '.repeat(500);
  expect(await api.data(`{ ${repeats} }`)).toEqual({ list: [{ id: 0 }] });
  const { errors } = await api.run(`{ ${repeats} list(id: 1) { id: text } }`);
  expect(errors[0].message).toContain('"id" and "text" are different fields');
});

test('a complaint quotes little of a long value, and there are not many', async () => {
  const api = await apiWith();
  const { errors } = await api.run('query ($id: Int) { list(id: $id) { id } }', { id: 'a'.repeat(50_000) });
  expect(errors[0].message.length).toBeLessThan(2100);
  expect((await api.run(`{ ${times(500, (at) => `nope${at}`)} }`)).errors).toHaveLength(51);
});

describe('a long request', () => {
  const table = { schema: 'public', name: 'line', columns: [{ name: 'n', type: 'integer', nullable: true }] };
  const price = { parameters: [{ name: 'lines', type: 'line[]', input: 'required', table }] };
  const query = 'query ($lines: [LineInput!]!) { price(lines: $lines) { id } }';

  test.for([
    [
      'an object, without printing it',
      Object.fromEntries(times(20_000, (at) => [`key${at}`, 1])),
      'Variable "$lines" got invalid value; Field "key0" is not defined by type "LineInput".',
    ],
    [
      'a cell, with its place',
      [...times(20_000, (n) => ({ n })), { n: 'x' }, { n: 'y' }],
      'Variable "$lines" got invalid value at "lines[20000].n"; Int cannot represent non-integer value: "x"',
    ],
  ])('is told of the first fault in %s', async ([, lines, message]) => {
    const api = await stubApi({ price });
    expect((await api.run(query, { lines })).errors).toEqual([
      { message, locations: [{ line: 1, column: 8 }], extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  });

  test('lets others take a turn before each pass over its variables', async () => {
    const steps = [];
    const step = (name) => {
      steps.push(name);
      setImmediate(() => steps.push('turn'));
    };
    const api = await apiWith({}, { plugins: [{ onParams: () => step('parse') }] });
    api.schema.getType('JSON').parseValue = (value) => step('read') ?? value;
    await api.data('query ($v: JSON) { store(value: $v) { id } }', { v: times(50_000, (at) => at) });
    expect(steps.slice(0, 5)).toEqual(['parse', 'turn', 'read', 'turn', 'read']);
  });
});

test('without introspection, a bad variable gets no suggestion', async () => {
  const table = {
    schema: 'public',
    name: 'line',
    columns: [{ name: 'product_id', type: 'integer', nullable: true }],
  };
  const parameters = [{ name: 'lines', type: 'line[]', input: 'required', table }];
  const messageWith = async (introspection) => {
    const api = await stubApi({ price: { parameters } }, { introspection });
    const query = 'query ($lines: [LineInput!]!) { price(lines: $lines) { id } }';
    return (await api.run(query, { lines: [{ productIb: 1 }] })).errors[0].message;
  };
  expect(await messageWith(true)).toContain('productId');
  expect(await messageWith(false)).not.toContain('productId');
});

test.for(['variables', 'extensions'])(
  'a URL whose %s are not JSON is a bad request, and is not logged',
  async (name) => {
    const api = await apiWith();
    const response = await api.fetch(`/graphql?query={__typename}&${name}={"secret`);
    expect([response.status, codesOf(await response.json())]).toEqual([400, ['BAD_REQUEST']]);
    expect(JSON.stringify(api.log)).not.toContain('SyntaxError');
  },
);

test("a URL's variables are held to bodyDepth", async () => {
  const api = await apiWith({ bodyDepth: 4 });
  const ask = async (json) => (await api.fetch(`/graphql?query={__typename}&variables={"v":${json}}`)).json();
  expect(limitsOf(await ask('[[[1]]]'))).toEqual([]);
  expect(limitsOf(await ask('[[[[1]]]]'))).toEqual(['bodyDepth']);
});

test('a body with no length is cut off at bodyBytes', async () => {
  const api = await apiWith({ bodyBytes: 10_000 });
  let chunks = 0;
  const body = new ReadableStream({
    pull: (stream) => (++chunks > 1000 ? stream.close() : stream.enqueue(Buffer.alloc(1000, ' '))),
  });
  const response = await api.handler.fetch(
    new Request('http://127.0.0.1/graphql', { method: 'POST', headers: json, body, duplex: 'half' }),
  );
  expect([response.status, limitsOf(await response.json())]).toEqual([413, ['bodyBytes']]);
  expect(chunks).toBeLessThan(100);
});

test('a body that a host has unpacked is held to bodyBytes, whatever length it was sent with', async () => {
  const api = await apiWith({ bodyBytes: 10_000 });
  const headers = { ...json, 'content-encoding': 'gzip', 'content-length': '100' };
  const statusOf = async (padding) => {
    const body = `{ "query": "{ __typename }" ${' '.repeat(padding)} }`;
    return (
      await api.handler.fetch(new Request('http://127.0.0.1/graphql', { method: 'POST', headers, body }))
    ).status;
  };
  expect([await statusOf(1000), await statusOf(100_000)]).toEqual([200, 413]);
});

describe('a set-based link whose procedure always raises', () => {
  const setBased = (kind) => ({
    list: functions.list,
    byIds: { params: { ids: 'jsonb' }, run: () => Promise.reject(databaseError(kind)) },
  });
  const byIds = { procedure: 'byIds', batch: { param: 'ids', keys: { id: 'id' }, format: 'json' } };
  const config = { types: { ListRow: { fields: { byIds } } }, limits: { callsPerRequest: 600 } };

  test('counts each half that it tries', async () => {
    const api = await stubApi(setBased('raised'), config);
    expect(limitsOf(await api.run('{ list(id: 500) { byIds { id } } }'))).toEqual(['callsPerRequest']);
    expect(api.database.trips.join().split('byIds').length).toBeLessThan(102);
  });

  test('tries no halves while the database is too busy', async () => {
    const api = await stubApi(setBased('transient'), config);
    await api.run('{ list(id: 4) { byIds { id } } }');
    expect(new Set(api.database.trips)).toEqual(new Set(['list(4)', 'byIds([0,1,2,3])']));
  });
});

test("a request's limits shrink with a small heap, but never below one call's, or what config says", () => {
  expect(limitsFrom({}, 2 ** 32)).toEqual(defaultLimits);
  expect(limitsFrom({}, 2 ** 28)).toMatchObject({ bytesPerRequest: 2 ** 25, rowsPerRequest: 268_435 });
  expect(limitsFrom({ rowsPerRequest: 2e6 }, 2 ** 28).rowsPerRequest).toBe(2e6);
});
