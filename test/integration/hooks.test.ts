import { setImmediate as nextTurn } from 'node:timers/promises';
import { execute, GraphQLError, parse } from 'graphql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { printCatalog } from '../../src/catalog/file.js';
import { validateConfig } from '../../src/config/validate.js';
import { createProcql } from '../../src/index.js';
import { listen } from '../../src/server/listen.js';
import { codesOf, limitsOf } from '../support/api.js';
import { catalogOf, resultSet, returned, startScriptedServer } from '../support/scripted.js';
import { gate, stubApi } from '../support/stub.js';
import { auth, tokenFor } from '../support/tokens.js';

const functions = { me: {}, item: {}, secret: {} };
const procedures = {
  me: { params: { id: { claim: 'sub' } } },
  item: { public: true },
  secret: { roles: ['admin'] },
};
const users = { ann: { sub: 1, roles: ['admin'] }, bob: { sub: 2 } };
const byKey = (request) => users[request.headers.get('x-key')];
const as = (key) => ({ headers: { 'x-key': key } });
const apiWith = (config) => stubApi(functions, { procedures, auth: { authenticate: byKey }, ...config });
const ownField = (resolve) => ({
  extend: ({ builder }) => void builder.queryField('own', (t) => t.string({ resolve })),
});

describe('auth.authenticate', () => {
  test('gives claims that roles, parameters and session context use', async () => {
    const api = await apiWith({ auth: { authenticate: byKey, sessionContext: { user: 'sub' } } });
    expect(await api.data('{ me { id } secret(id: 7) { id } }', {}, as('ann'))).toEqual({
      me: [{ id: 1 }],
      secret: [{ id: 7 }],
    });
    expect(api.database.contexts[0]).toEqual([['user', '1']]);
    expect(codesOf(await api.run('{ secret { id } }', {}, as('bob')))).toEqual(['FORBIDDEN']);
    expect(codesOf(await api.run('{ me { id } }', {}, as('eve')))).toEqual(['UNAUTHENTICATED']);
  });

  test.for([undefined, null, {}, new Map([['sub', 1]])])('that gives %o finds nobody', async (given) => {
    const api = await apiWith({ auth: { authenticate: async () => given }, procedures: {} });
    expect(codesOf(await api.run('{ item { id } }'))).toEqual(['UNAUTHENTICATED']);
  });

  test.for([true, false, 'ann', ['admin']])('that gives %o fails the request', async (given) => {
    const api = await apiWith({ auth: { authenticate: () => given } });
    const response = await api.post('{ item { id } }');
    expect([response.status, codesOf(await response.json())]).toEqual([500, ['INTERNAL_SERVER_ERROR']]);
    expect(api.log[0].cause).toContain('auth.authenticate must give an object of claims');
    expect(api.database.trips).toEqual([]);
  });

  test('counts only what its claims show as JSON, since that is what tells callers apart', async () => {
    const user = { sub: 1, name: 'Ann', toJSON: () => ({ name: 'Ann' }) };
    const api = await apiWith({ auth: { authenticate: () => user } });
    expect(codesOf(await api.run('{ me { id } }'))).toEqual(['FORBIDDEN']);
  });

  test('can refuse a request in its own words, and any other error is masked', async () => {
    const errors = {
      expired: new GraphQLError('Sign in again.', { extensions: { http: { status: 401 } } }),
      slow: new DOMException('The store at 10.1.2.3 is slow.', 'TimeoutError'),
    };
    const authenticate = (request) => Promise.reject(errors[request.headers.get('x-key')]);
    const api = await apiWith({ auth: { authenticate } });
    const answer = async (key) => {
      const response = await api.post('{ item { id } }', {}, as(key));
      return [response.status, (await response.json()).errors.map(({ message }) => message)];
    };
    expect(await answer('expired')).toEqual([401, ['Sign in again.']]);
    expect(await answer('slow')).toEqual([500, ['Unexpected error.']]);
    expect(api.log).toHaveLength(1);
  });

  test('beside tokens, is asked only about a request that has none', async () => {
    const api = await apiWith({ auth: { ...auth, authenticate: byKey } });
    const token = await tokenFor({ sub: 9 });
    expect(await api.data('{ me { id } }', {}, { token, ...as('ann') })).toEqual({ me: [{ id: 9 }] });
    expect(await api.data('{ me { id } }', {}, as('ann'))).toEqual({ me: [{ id: 1 }] });
    expect((await api.post('{ me { id } }', {}, { token: 'forged', ...as('ann') })).status).toBe(401);
  });

  test("gets what the application gave the handler, such as Node's request", async () => {
    const api = await apiWith({ auth: { authenticate: (_, { req }) => req.session } });
    const withSession = (req, res) => api.handler(Object.assign(req, { session: users.bob }), res);
    const { origin, drain } = await listen(withSession, '127.0.0.1', 0);
    onTestFinished(drain);
    const response = await fetch(`${origin}/graphql?query={me{id}}`);
    expect(await response.json()).toEqual({ data: { me: [{ id: 2 }] } });
    expect(response.headers.get('cache-control')).toBe('no-store');
  });

  test('is the only way in for claims that are given to the handler', async () => {
    const ask = async ({ handler }) =>
      (await handler.fetch('http://127.0.0.1/graphql?query={me{id}}', { claims: users.ann })).json();
    const without = await apiWith({ auth });
    expect(codesOf(await ask(without))).toEqual(['UNAUTHENTICATED']);
    expect(without.log[0].msg).toBe(
      'Claims given to handler are ignored. Return them from auth.authenticate.',
    );
    expect(codesOf(await ask(await apiWith({})))).toEqual(['UNAUTHENTICATED']);
    const passing = await apiWith({ auth: { authenticate: (_, { claims }) => claims } });
    expect(await ask(passing)).toEqual({ data: { me: [{ id: 1 }] } });
  });

  test('is waited for by close()', async () => {
    const [asked, found] = [gate(), gate()];
    const authenticate = () => {
      asked.open();
      return found.opened.then(() => users.ann);
    };
    const api = await apiWith({ auth: { authenticate } });
    const events = [];
    const reply = api.data('{ me { id } }').finally(() => events.push('answered'));
    await asked.opened;
    const closed = api.close().then(() => events.push('closed'));
    await expect.poll(async () => (await api.fetch('/health/ready')).status).toBe(503);
    found.open();
    await closed;
    expect(await reply).toEqual({ me: [{ id: 1 }] });
    expect(events).toEqual(['answered', 'closed']);
  });
});

describe('context', () => {
  test("adds to what extend's resolvers get, and knows the caller", async () => {
    const api = await apiWith({
      context: async ({ request, claims }) => ({ note: `${claims.sub} by ${request.method}` }),
      ...ownField((_, __, { note }) => note),
    });
    expect(await api.data('{ own }', {}, as('bob'))).toEqual({ own: '2 by POST' });
  });

  test.for(['claims', 'request', 'params'])('may not replace %s', async (key) => {
    const api = await apiWith({ context: () => ({ [key]: users.ann }) });
    const response = await api.post('{ secret { id } }');
    expect([response.status, codesOf(await response.json())]).toEqual([500, ['INTERNAL_SERVER_ERROR']]);
    expect(api.log.map(({ cause }) => cause)).toEqual([expect.stringContaining(`may not replace ${key}.`)]);
  });
});

describe('a plugin', () => {
  test.for([true, false])('sees each step of every operation, with compile: %s', async (compile) => {
    const seen = [];
    const plugin = {
      onParams: ({ context }) => void seen.push(`params of ${context.claims.sub}`),
      onParse: () => void seen.push('parse'),
      onValidate: () => void seen.push('validate'),
      onExecute: () => ({ onExecuteDone: ({ result }) => void seen.push(JSON.stringify(result)) }),
    };
    const api = await apiWith({ plugins: [false, plugin], compile });
    for (let run = 0; run < 3; run++) {
      await api.data('{ me { id } }', {}, as('bob'));
      expect(seen.splice(0)).toEqual(['params of 2', 'parse', 'validate', '{"data":{"me":[{"id":2}]}}']);
    }
  });

  test('has its validation rule applied to a document that has passed for another caller', async () => {
    const noFields = (validation) => ({
      Field: () => validation.reportError(new GraphQLError('Not for you.')),
    });
    const adding = {
      onValidate: ({ context, addValidationRule }) => void (context.claims ?? addValidationRule(noFields)),
    };
    const replacing = {
      onValidate: ({ context, setValidationFn }) =>
        setValidationFn(() => (context.claims ? [] : [new GraphQLError('Not for you.')])),
    };
    for (const plugin of [adding, replacing]) {
      const api = await apiWith({ plugins: [plugin] });
      expect(await api.data('{ __typename }', {}, as('ann'))).toEqual({ __typename: 'Query' });
      expect((await api.run('{ __typename }')).errors).toMatchObject([{ message: 'Not for you.' }]);
    }
  });

  test('with a parser and an executor of its own is still held to limits and guards', async () => {
    const plugin = {
      onParse: ({ setParseFn }) => setParseFn((source) => parse(source)),
      onExecute: ({ setExecuteFn }) => setExecuteFn(execute),
    };
    const api = await apiWith({ plugins: [plugin], limits: { aliases: 2, callsPerRequest: 1 } });
    expect(limitsOf(await api.run('{ a: __typename b: __typename c: __typename }'))).toEqual(['aliases']);
    expect(limitsOf(await api.run('{ a: item(id: 1) { id } b: item(id: 2) { id } }'))).toContain(
      'callsPerRequest',
    );
    expect(codesOf(await api.run('{ secret { id } }', {}, as('bob')))).toEqual(['FORBIDDEN']);
  });

  test('can read the error behind a masked one, which the client cannot', async () => {
    const causes = [];
    const onExecuteDone = ({ result }) => void causes.push(result.errors[0].originalError.message);
    const api = await apiWith({
      plugins: [{ onExecute: () => ({ onExecuteDone }) }],
      ...ownField(() => Promise.reject(Object.assign(new Error('No disk.'), { extensions: { disk: 'C' } }))),
    });
    const response = await api.post('{ own }');
    expect(causes).toEqual(['No disk.']);
    expect(api.log).toHaveLength(1);
    expect(response.status).toBe(200);
    expect((await response.json()).errors).toEqual([
      {
        message: 'Unexpected error.',
        locations: [{ line: 1, column: 3 }],
        path: ['own'],
        extensions: { code: 'INTERNAL_SERVER_ERROR', id: api.log[0].id },
      },
    ]);
  });

  test('is disposed of by close()', async () => {
    let isDisposed = false;
    const onDispose = async () => {
      await nextTurn();
      isDisposed = true;
    };
    await (await apiWith({ plugins: [{ onDispose }] })).close();
    expect(isDisposed).toBe(true);
  });
});

test('a GraphQLError from another copy of graphql reaches the client', async () => {
  const other = await import('graphql/error/GraphQLError.mjs');
  expect(other.GraphQLError).not.toBe(GraphQLError);
  const error = new other.GraphQLError('Not today.', { extensions: { code: 'CLOSED' } });
  const api = await apiWith(ownField(() => Promise.reject(error)));
  expect((await api.run('{ own }')).errors).toEqual([
    {
      message: 'Not today.',
      locations: [{ line: 1, column: 3 }],
      path: ['own'],
      extensions: { code: 'CLOSED' },
    },
  ]);
});

test('path moves the API, and the health routes answer beneath it too', async () => {
  const api = await apiWith({ path: '/api/data', metrics: true });
  const statuses = {
    '/api/data?query={__typename}': 200,
    '/graphql?query={__typename}': 404,
    '/health/ready': 200,
    '/api/data/health/ready': 200,
    '/api/data/health/live': 200,
    '/metrics': 200,
    '/api/data/metrics': 404,
  };
  for (const [path, status] of Object.entries(statuses)) {
    expect([path, (await api.fetch(path)).status]).toEqual([path, status]);
  }
});

describe('createProcql', () => {
  const catalog = JSON.parse(printCatalog(catalogOf({ id: 'int' })));

  async function start(config) {
    const { url } = await startScriptedServer((text) =>
      text.includes('Work') ? [resultSet({ id: 1 }), returned(text)] : [],
    );
    const procql = await createProcql({ include: ['*'], database: { url }, ...config });
    onTestFinished(procql.close);
    return async (query) => (await procql.handler.fetch(`http://127.0.0.1/graphql?query=${query}`)).json();
  }

  test('starts from an imported catalog, or from its module', async () => {
    for (const given of [catalog, { default: catalog }]) {
      const run = await start({ catalog: given });
      expect(await run('{work{id}}')).toEqual({ data: { work: [{ id: 1 }] } });
    }
    await expect(start({ catalog: { name: 'shop' } })).rejects.toThrow(
      'The imported catalog is not a procql catalog',
    );
  });

  test("gives its warnings and failures to the application's logger", async () => {
    const lines = [];
    const at = (level) => (details, message) => lines.push([level, details, message]);
    const logger = { info: at('info'), warn: at('warn'), error: at('error') };
    const run = await start({ catalog, logger, procedures: { Work: { roles: ['admin'] } } });
    const { id } = (await run('{work{id}}')).errors[0].extensions;
    expect(lines).toEqual([
      ['warn', {}, expect.stringContaining('config has no auth')],
      ['info', { id, code: 'UNAUTHENTICATED' }, 'work needs a token.'],
    ]);
  });
});

test.for([
  [{ auth: {} }, 'auth: needs secret or jwksUrl for tokens, or authenticate.'],
  [{ auth: { authenticate: 'cookie' } }, 'auth.authenticate: must be a function.'],
  [{ auth: { authenticate: byKey, secret: auth.secret } }, 'auth.issuer: is needed to check tokens.'],
  [{ auth: { authenticate: byKey, issuer: 'a', audience: 'b' } }, 'auth: needs either secret or jwksUrl.'],
  [{ plugins: [() => ({})] }, 'must be a plugin'],
  [{ context: {} }, 'context: must be a function.'],
  [{ logger: { info() {} } }, 'logger: must have the methods info, warn and error.'],
  [{ path: 'api' }, 'path: must be a path such as /api/graphql'],
  [{ path: '/api/' }, 'path: must be a path such as /api/graphql'],
  [{ catalog: 5 }, 'catalog: expected string'],
])('the config %o is refused', ([config, message]) => {
  expect(() => validateConfig(config)).toThrow(message);
});
