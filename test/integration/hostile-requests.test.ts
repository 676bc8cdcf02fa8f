// A short run of what `npm run bench:hostile` sends, which also times them.
import { expect, test } from 'vitest';
import { hostileRequest } from '../generators/hostile-requests.js';
import { checkout, procql } from '../support/cli.js';

test('malformed and extreme requests get no 5xx, and leave the server alive under a 256 MB heap', {
  timeout: 300_000,
}, async () => {
  const server = procql('demo', checkout, { NODE_OPTIONS: '--max-old-space-size=256' });
  const url = await server.url();
  for (let seed = 0; seed < 200; seed++) {
    const { kind, search, init } = hostileRequest(seed);
    // A server that refuses a long body may close the connection before the client has sent it all.
    const response = await fetch(url + search, init).catch(() => undefined);
    await response?.arrayBuffer().catch(() => {});
    expect(response?.status ?? 0, `${kind}, with seed ${seed}`).toBeLessThan(500);
  }
  expect(await server.run('{ __typename }')).toEqual({ data: { __typename: 'Query' } });
  expect(server.output).not.toContain('nothing was waiting for it');
});
