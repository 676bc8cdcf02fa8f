import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair } from 'jose';
import { expect, onTestFinished, test, vi } from 'vitest';
import { stubApi } from '../support/stub.js';
import { auth, tokenFor } from '../support/tokens.js';

const minutes = 60_000;

async function newKey(kid) {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const sign = (claims = {}) => tokenFor(claims, { alg: 'ES256', kid }, privateKey);
  return { jwk: { ...(await exportJWK(publicKey)), kid }, sign };
}
const [first, second] = await Promise.all(['first', 'second'].map(newKey));

/** Serves its `keys` at /keys, and a discovery document at any other path. */
async function startIssuer(...keys) {
  const server = createServer(({ url }, response) => {
    issuer.fetches++;
    const body = url === '/keys' ? { keys: issuer.keys.map(({ jwk }) => jwk) } : { jwks_uri: issuer.url };
    response.writeHead(issuer.isDown ? 500 : 200).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const issuer = { keys, isDown: false, fetches: 0, url: `http://127.0.0.1:${server.address().port}/keys` };
  return issuer;
}

/** Gives the HTTP status of a request with a token that a key has signed. */
async function statusBy(settings) {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const api = await stubApi({ work: {} }, { auth: { ...auth, secret: undefined, ...settings } });
  return async (key, claims?) =>
    (await api.post('{ work { id } }', {}, { token: await key.sign(claims) })).status;
}
const pass = (milliseconds) => vi.setSystemTime(Date.now() + milliseconds);

test('known keys outlast an outage for a day, and the issuer is not asked again for each request', async () => {
  const issuer = await startIssuer(first);
  const status = await statusBy({ jwksUrl: issuer.url });
  await status(first);
  issuer.isDown = true;
  pass(11 * minutes);
  for (let request = 0; request < 5; request++) expect(await status(first)).toBe(200);
  expect(issuer.fetches).toBe(2);
  pass(minutes);
  expect(await status(second)).toBe(503);
  pass(24 * 60 * minutes);
  expect(await status(first)).toBe(503);
  issuer.isDown = false;
  pass(minutes);
  expect(await status(first)).toBe(200);
});

test('a new key is taken at once, and a withdrawn one is refused after ten minutes', async () => {
  const issuer = await startIssuer(first);
  const status = await statusBy({ jwksUrl: issuer.url });
  await status(first);
  issuer.keys = [first, second];
  pass(2000);
  expect(await status(second)).toBe(200);
  issuer.keys = [second];
  pass(11 * minutes);
  await expect.poll(() => status(first), { timeout: 10_000 }).toBe(401);
});

test('tokens with an unknown key share one fetch', async () => {
  const issuer = await startIssuer(first);
  const status = await statusBy({ jwksUrl: issuer.url });
  await status(first);
  expect(await Promise.all([1, 2, 3, 4, 5].map(() => status(second)))).toEqual(Array(5).fill(401));
  expect(issuer.fetches).toBe(2);
});

test('jwksUrl can be a discovery document', async () => {
  const { url } = await startIssuer(first);
  const status = await statusBy({ jwksUrl: url.replace('keys', '.well-known/openid-configuration') });
  expect(await status(first)).toBe(200);
});

test("one issuer's key does not sign for another", async () => {
  const jwksUrl = { a: (await startIssuer(first)).url, b: (await startIssuer(second)).url };
  const status = await statusBy({ issuer: ['a', 'b'], jwksUrl });
  const statuses = [];
  for (const iss of ['a', 'b', 'c']) statuses.push(await status(first, { iss }));
  expect(statuses).toEqual([200, 401, 401]);
});

test('a token that has passed is refused once its key is withdrawn, or replaced under the same id', async () => {
  for (const next of [second, await newKey('first')]) {
    const issuer = await startIssuer(first);
    const status = await statusBy({ jwksUrl: issuer.url });
    const token = await first.sign();
    const same = { sign: () => token };
    expect([await status(same), await status(same)]).toEqual([200, 200]);
    issuer.keys = [next];
    pass(11 * minutes);
    await expect.poll(() => status(same), { timeout: 10_000 }).toBe(401);
  }
});

test('a signature is checked once, and its token is still refused when it expires', async () => {
  const status = await statusBy({ jwksUrl: (await startIssuer(first)).url });
  const verify = vi.spyOn(crypto.subtle, 'verify');
  onTestFinished(() => verify.mockRestore());
  const exp = Math.floor(Date.now() / 1000) + 60;
  const token = await first.sign({ exp });
  const same = { sign: () => token };
  await status(same);
  // Tokens have ten seconds of tolerance.
  vi.setSystemTime(1000 * (exp + 10) - 1);
  expect([await status(same), verify.mock.calls.length]).toEqual([200, 1]);
  pass(1);
  expect(await status(same)).toBe(401);
});
