import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, UnsecuredJWT } from 'jose';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import shop from '../../procedures.config.js';
import { codesOf } from '../support/api.js';
import { onEveryDatabase } from '../support/databases.js';
import { auth, tokenFor } from '../support/tokens.js';

const as = async (claims) => ({ token: await tokenFor(claims) });
const customer = '{ customer(customerId: 3) { name } }';

/** The sample with auth, and with these settings added to uspGetCustomer. */
const guarded = (settings, rest?) => ({
  ...shop,
  auth,
  procedures: {
    ...shop.procedures,
    'Sales.uspGetCustomer': { ...shop.procedures['Sales.uspGetCustomer'], ...settings },
  },
  ...rest,
});

const withContext = {
  auth: { ...auth, sessionContext: { tenant: 'org.id' } },
  include: ['Impersonate'],
  procedures: { WhoAmI: { public: true, returns: { one: true } } },
};

onEveryDatabase(['auth'], (db) => {
  test('once auth is configured, a procedure needs a token unless it is public', async () => {
    const api = await db.api(guarded({ public: true }));
    const reply = await api.run('{ customer(customerId: 3) { name spent } }');
    expect([reply.data.customer, codesOf(reply)]).toEqual([
      { name: 'The Reading Room', spent: null },
      ['UNAUTHENTICATED'],
    ]);
  });

  test('a token is checked for its signature, issuer, audience, expiry and algorithm', async () => {
    const api = await db.api(guarded({ public: true }));
    const tokens = await Promise.all([
      tokenFor({}, { alg: 'HS256' }, Buffer.from('another secret that is long enough too')),
      tokenFor({ iss: 'other' }),
      tokenFor({ aud: 'other' }),
      tokenFor({ exp: 1 }),
      tokenFor({ exp: undefined }),
      tokenFor({}, { alg: 'HS384' }),
      new UnsecuredJWT({ iss: 'tests', aud: 'shop', exp: 2 ** 32 }).encode(),
      'nonsense',
    ]);
    for (const token of tokens) {
      const response = await api.post(customer, {}, { token });
      expect([response.status, codesOf(await response.json())]).toEqual([401, ['UNAUTHENTICATED']]);
      expect(JSON.stringify(api.log)).not.toContain(token);
    }
  });

  test('keys can come from a JWKS', async () => {
    const [ours, theirs] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')]);
    const keys = [await exportJWK(ours.publicKey)];
    const server = createServer((_, response) => response.end(JSON.stringify({ keys })));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const jwksUrl = `http://127.0.0.1:${server.address().port}/keys`;
    const api = await db.api({ ...shop, auth: { ...auth, secret: undefined, jwksUrl } });
    const ask = async ({ privateKey }) =>
      codesOf(await api.run(customer, {}, { token: await tokenFor({}, { alg: 'ES256' }, privateKey) }));
    expect([await ask(ours), await ask(theirs)]).toEqual([[], ['UNAUTHENTICATED']]);
  });

  test('a role guards a root field, a link, an entity and call alike', async () => {
    const extend = ({ builder, call }) =>
      builder.queryField('called', (t) =>
        t.string({
          resolve: async (_, __, context) => (await call(context, 'uspGetCustomer', { CustomerId: 3 })).name,
        }),
      );
    const api = await db.api(guarded({ roles: ['clerk', 'admin'] }, { extend }));
    const ways = [
      customer,
      '{ order(orderId: 4) { customer { name } } }',
      '{ _entities(representations: [{ __typename: "Customer", customerId: 3 }]) { ... on Customer { name } } }',
      '{ called }',
    ];
    for (const query of ways) {
      const refused = await api.run(query, {}, await as({ roles: ['administrator'] }));
      expect([codesOf(refused), JSON.stringify(refused).includes('Reading Room')]).toEqual([
        ['FORBIDDEN'],
        false,
      ]);
      expect(JSON.stringify(await api.data(query, {}, await as({ roles: ['admin'] })))).toContain(
        'Reading Room',
      );
    }
  });

  test('a parameter bound to a claim is no argument, and a missing claim refuses the call', async () => {
    const api = await db.api({
      auth,
      procedures: { uspGetCustomer: { field: 'me', params: { CustomerId: { claim: 'sub' } } } },
    });
    expect(api.schema.getQueryType().getFields().me.args).toEqual([]);
    expect(await api.data('{ me { city } }', {}, await as({ sub: '3' }))).toEqual({
      me: [{ city: 'Dublin' }],
    });
    expect(codesOf(await api.run('{ me { city } }', {}, await as({})))).toEqual(['FORBIDDEN']);
  });

  test("claims reach the session in the call's own round trip, and are cleared for the next caller", async () => {
    const api = await db.api(withContext);
    const tenants = [];
    for (const caller of [
      await as({ org: { id: "O'Neil" } }),
      {},
      await as({ org: { id: 7 } }),
      await as({}),
    ]) {
      tenants.push((await api.data('{ whoAmI { tenant } }', {}, caller)).whoAmI.tenant);
    }
    expect(tenants).toEqual(["O'Neil", null, '7', null]);
    if (db.wire) expect(['sp_set_session_context', 'WhoAmI'].map(db.wire.count)).toEqual([4, 4]);
  });

  test('concurrent callers each run under their own claims', async () => {
    // Which calls share a trip depends on timing, and a recording can't.
    const share = !db.wire || (db.isLive && !inject('isRecording'));
    const api = await db.api({ ...withContext, share });
    const callers = await Promise.all(['a', 'b', 'c'].map((id) => as({ org: { id } })));
    for (let round = 0; round < 3; round++) {
      const replies = await Promise.all(
        callers.map((caller) => api.data('{ whoAmI { tenant } }', {}, caller)),
      );
      expect(replies.map(({ whoAmI }) => whoAmI.tenant)).toEqual(['a', 'b', 'c']);
    }
  });

  describe('in one round trip of several callers', () => {
    const tenantsSeenBy = async (tenants) => {
      const { runtime } = await db.api(withContext);
      const procedure = db.catalog.procedures.find(({ name }) => /^who_?am_?i$/i.test(name));
      const connection = await runtime.primary.destination.database.connect();
      const results = await connection.run({
        procedure,
        calls: tenants.map(() => []),
        contexts: tenants.map((tenant) => [['tenant', tenant]]),
        limits: runtime.limits,
        isReadOnly: true,
      });
      await connection.release();
      return results.map(({ sets }) => sets[0].rows[0][0]);
    };

    test('each call has its own claims, or is left for another trip', async () => {
      const tenants = ['a', null, "O'Neil 😀 ", 'b', 'a'];
      expect(await tenantsSeenBy(tenants)).toEqual(db.kind === 'mssql' ? tenants : ['a']);
    });

    test.for([
      ['too long for the session', 'x'.repeat(4001)],
      ['half of a surrogate pair', '\ud83d'],
    ])('no call follows the first, where a claim is %s', async ([, claim]) => {
      expect(await tenantsSeenBy(['a', claim, 'b'])).toEqual(['a']);
    });
  });

  test.runIf(db.kind === 'mssql')(
    'a procedure that locks a session key does not lock it for the next caller',
    async () => {
      const api = await db.api(withContext);
      const caller = await as({ org: { id: 'a' } });
      await api.run('{ impersonate { returnCode } }', {}, caller);
      expect(await api.data('{ whoAmI { tenant } }', {}, caller)).toEqual({ whoAmI: { tenant: 'a' } });
    },
  );

  test.runIf(db.kind === 'mssql')('where the claims cannot be set, the procedure does not run', async () => {
    // This catalog hides what Impersonate does, so its connection goes back to the pool with the key locked.
    const catalog = structuredClone(db.catalog);
    for (const procedure of catalog.procedures) delete procedure.changesSession;
    const api = await db.api(withContext, catalog);
    const caller = await as({ org: { id: 'a' } });
    await api.run('{ impersonate { returnCode } }', {}, caller);
    const reply = await api.run('{ whoAmI { tenant } }', {}, caller);
    expect([reply.data, codesOf(reply)]).toEqual([{ whoAmI: null }, ['INTERNAL_SERVER_ERROR']]);
    expect(await api.data('{ whoAmI { tenant } }', {}, caller)).toEqual({ whoAmI: { tenant: 'a' } });
  });
});
