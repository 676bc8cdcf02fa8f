import { setTimeout as sleep } from 'node:timers/promises';
import { compileQuery } from 'graphql-jit';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { codesOf } from '../support/api.js';
import { databaseError, stubApi } from '../support/stub.js';

const { compiledRuns } = vi.hoisted(() => ({ compiledRuns: vi.fn() }));
vi.mock('graphql-jit', async (importOriginal) => {
  const original = await importOriginal();
  const counting = (...args) => {
    const compiled = original.compileQuery(...args);
    return { ...compiled, query: (...given) => compiledRuns() ?? compiled.query(...given) };
  };
  return { ...original, compileQuery: vi.fn(counting) };
});
beforeEach(() => void vi.clearAllMocks());

const functions = {
  card: { columns: { id: 'integer', name: 'text' }, run: (id) => (id === 0 ? [] : [{ id, name: 'Ann' }]) },
  echo: { params: { value: 'jsonb' }, columns: { text: 'text' }, run: (text) => [{ text }] },
  pay: { writes: 'it writes', parameters: [{ name: 'id', type: 'integer', input: 'required' }] },
  need: { parameters: [{ name: 'id', type: 'integer', input: 'required' }] },
};
const config = {
  federation: true,
  procedures: { card: { returns: { type: 'Card', one: true } } },
  types: {
    Card: {
      keys: [{ procedure: 'card', params: { id: 'id' } }],
      fields: { must: { procedure: 'card', nullable: false } },
    },
  },
};
const card = 'fragment f on Card { name }';

describe('a query that comes again', () => {
  const query = `query ($long: Boolean! = true) { card(id: 1) { id ...f @include(if: $long) } } ${card}`;

  test('runs as compiled code, made once for each choice of its conditions', async () => {
    const api = await stubApi(functions, config);
    const replies = [];
    for (const long of [true, false, undefined, false]) replies.push((await api.data(query, { long })).card);
    expect(replies).toEqual([{ id: 1, name: 'Ann' }, { id: 1 }, { id: 1, name: 'Ann' }, { id: 1 }]);
    expect([compileQuery.mock.calls.length, compiledRuns.mock.calls.length]).toEqual([2, 4]);
  });

  test('stays compiled where a non-null variable is left to its default', async () => {
    const api = await stubApi(functions, config);
    const text = 'query ($id: Int! = 7) { card(id: $id) { id } }';
    expect(await api.data(text, { id: 1 })).toEqual({ card: { id: 1 } });
    // Compiled code has its own hold on the resolver, so only graphql-js would find this one.
    api.schema.getQueryType().getFields().card.resolve = () => ({ id: -1 });
    expect(await api.data(text)).toEqual({ card: { id: 7 } });
    expect(codesOf(await api.run(text, { id: null }))).toEqual(['BAD_USER_INPUT']);
  });

  test.for([
    ['compile is off', { compile: false }, query],
    ['it is a mutation', {}, 'mutation { pay(id: 1) { returnCode } }'],
    ['it is too large to compile quickly', {}, `{ card(id: 1) { ${'id '.repeat(500)} } }`],
  ])('is not compiled if %s', async ([, more, text]) => {
    const api = await stubApi(functions, { ...config, ...more });
    for (let run = 0; run < 3; run++) await api.data(text);
    expect(compileQuery).not.toHaveBeenCalled();
  });
});

test.for([
  [
    'a fragment used twice, first under a false condition',
    `query ($a: Boolean!) { a: card(id: 1) { id ...f @include(if: $a) } b: card(id: 2) { ...f } } ${card}`,
    { a: false },
    '"b":{"name":"Ann"}',
  ],
  [
    'a fragment under two conditions',
    `query ($a: Boolean!, $b: Boolean!) { card(id: 1) { ...f @include(if: $a) ...f @include(if: $b) } } ${card}`,
    { a: false, b: true },
    '"name":"Ann"',
  ],
  [
    'a mutation under two conditions',
    'mutation ($a: Boolean!, $b: Boolean!) { ...m @include(if: $a) ...m @include(if: $b) } fragment m on Mutation { pay(id: 1) { returnCode } }',
    { a: false, b: true },
    '"returnCode":0',
  ],
  ['a variable in a JSON object', 'query ($n: Int) { echo(value: { n: $n }) { text } }', { n: 5 }, ':5}'],
  ['a variable in a JSON list', 'query ($n: JSON) { echo(value: [$n]) { text } }', { n: 5 }, '[5]'],
  [
    'a variable in a representation',
    'query ($n: Int) { _entities(representations: [{ __typename: "Card", id: $n }]) { ... on Card { id } } }',
    { n: 5 },
    '"id":5',
  ],
  [
    'null for a variable with a default, in the first of two mutations',
    'mutation ($n: Int = 8) { a: pay(id: $n) { returnCode } b: pay(id: 1) { returnCode } }',
    { n: null },
    '"b":{"returnCode":0}',
  ],
  ['the same in a query', 'query ($n: Int = 8) { need(id: $n) { id } }', { n: null }, 'must not be null'],
  [
    'a null condition',
    'query ($a: Boolean = true) { card(id: 1) { id @skip(if: $a) } }',
    { a: null },
    'must not be null',
  ],
  ['a non-null variable left to its default', 'query ($n: Int! = 8) { need(id: $n) { id } }', {}, '"id":8'],
  [
    'a non-null list left to a default that is one item',
    'query ($all: [_Any!]! = "x") { _entities(representations: $all) { __typename } }',
    {},
    '"_entities":[null]',
  ],
  ['the alias __proto__', '{ card(id: 1) { __proto__: id } }', {}, '"__proto__":1'],
  [
    'an omitted $constructor',
    'query ($constructor: Int = 3) { card(id: $constructor) { id } }',
    {},
    '"id":3',
  ],
  [
    '$__proto__',
    'query ($__proto__: Int) { card(id: $__proto__) { id } }',
    JSON.parse('{"__proto__":4}'),
    '"id":4',
  ],
  [
    'two errors that null one parent',
    '{ card(id: 1) { a: must(id: 0) { id } b: must(id: 0) { id } } }',
    {},
    '"card":null',
  ],
])('every run answers as graphql-js does, for %s', async ([, query, variables, part]) => {
  const replyOf = async (api) =>
    (await (await api.post(query, variables)).text()).replaceAll(/"id":"[^"]*"/g, '');
  const expected = await replyOf(await stubApi(functions, { ...config, compile: false }));
  expect(expected).toContain(part);
  const api = await stubApi(functions, config);
  for (let run = 0; run < 3; run++) expect(await replyOf(api)).toBe(expected);
});

test('a variable that is left out of an input object leaves its field out, and is not null there', async () => {
  const bins = { params: {}, run: () => [{ id: 1 }, { id: 2 }] };
  const api = await stubApi({ bins }, { procedures: { bins: { page: { filter: ['id'] } } } });
  const query = 'query ($least: Int) { bins(where: { id: { gte: $least } }) { totalCount } }';
  expect(await api.data(query, { least: 2 })).toEqual({ bins: { totalCount: 1 } });
  expect(await api.data(query, {})).toEqual({ bins: { totalCount: 2 } });
  expect(compiledRuns).toHaveBeenCalledOnce();
});

test.for([
  ['before', 0],
  ['after', 20],
])(
  'where a failed link nulls its parent, an error beside it that comes %s is not listed',
  async ([, delayMs]) => {
    const failing = (wait) => ({
      run: () => sleep(wait).then(() => Promise.reject(databaseError('raised'))),
    });
    const fields = { must: { procedure: 'broken', nullable: false }, may: { procedure: 'flaky' } };
    const api = await stubApi(
      { card: functions.card, broken: failing(10), flaky: failing(delayMs) },
      { procedures: config.procedures, types: { Card: { fields } } },
    );
    const { data, errors } = await api.run('{ card(id: 1) { may { id } must { id } } flaky { id } }');
    expect([data, errors.map(({ path }) => path.join())]).toEqual([
      { card: null, flaky: null },
      ['card,must', 'flaky'],
    ]);
  },
);
