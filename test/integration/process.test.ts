import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { createServer } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { printCatalog } from '../../src/catalog/file.js';
import { procql } from '../support/cli.js';
import { scratchFolder } from '../support/folder.js';
import { startProxy } from '../support/proxy.js';
import {
  catalogOf,
  columns,
  done,
  hex,
  message,
  prelogin,
  resultSet,
  returned,
  row,
  startScriptedServer,
} from '../support/scripted.js';
import { messageTypes } from '../support/tds.js';

const urlAt = (port, encrypt = 'false') => `mssql://app:hunter2@localhost:${port}/Shop?encrypt=${encrypt}`;
const pulled = (catalog = catalogOf({ id: 'int' })) =>
  scratchFolder({
    'catalog.json': printCatalog(catalog),
    'procedures.config.mjs': "export default { catalog: 'catalog.json', include: ['*'] }",
  }).root;

describe('bad input gets a short message, exit code 1, no stack and no password', () => {
  async function expectRefusal(program, cause) {
    const { code, output } = await program.ended;
    expect(output).toContain(cause);
    expect(output).not.toMatch(/hunter2|\n\s+at /);
    expect(code).toBe(1);
  }
  const serveOn = (url) => procql('serve --include dbo.*', scratchFolder().root, { DATABASE_URL: url });

  test('no config', () => expectRefusal(procql('serve', scratchFolder().root), 'Run `procql init`'));

  test('no database', () => expectRefusal(serveOn(''), 'Set DATABASE_URL'));

  test('a wrong config', () => {
    const { root } = scratchFolder({ 'procedures.config.ts': 'export default { federaton: true }' });
    return expectRefusal(procql('pull', root), 'Did you mean federation?');
  });

  test('an unreachable server', async () => {
    const gone = await startProxy(() => {});
    await gone.close();
    await expectRefusal(serveOn(urlAt(gone.port)), 'nothing listens there');
  });

  test('a refused login', async () => {
    const refusal = Buffer.concat([message(18456, 14, "Login failed for user 'app'."), done()]);
    const server = await startProxy(() => ({
      exchange: ({ type }) => (type === messageTypes.prelogin ? prelogin : refusal),
    }));
    onTestFinished(server.close);
    await expectRefusal(serveOn(urlAt(server.port)), 'the login was refused. Check the user and password');
  });

  test('an untrusted certificate', async () => {
    const selfSigned = 'req -x509 -newkey ec -pkeyopt group:P-256 -nodes -subj /CN=localhost -keyout -';
    const pem = execFileSync('openssl', selfSigned.split(' '), { stdio: 'pipe' });
    const server = createServer({ key: pem, cert: pem });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    await expectRefusal(
      serveOn(urlAt(server.address().port, 'strict')),
      'its certificate is not trusted. Give its authority',
    );
  });

  test('a taken port', async () => {
    const { port, url } = await startScriptedServer(() => []);
    await expectRefusal(
      procql(`serve --port ${port}`, pulled(), { DATABASE_URL: url }),
      `Port ${port} is taken. Choose another`,
    );
  });
});

test('from a pulled catalog, the driver loads at the first call, and the compiler at the second', async () => {
  const { url } = await startScriptedServer((text) =>
    text.includes('Work') ? [resultSet({ id: 1 }), returned(text)] : [],
  );
  const loadedBy = async (...queries) => {
    const server = procql('serve', pulled(), { DATABASE_URL: url, NODE_DEBUG: 'module' });
    for (const query of queries) expect((await server.run(query)).errors).toBeUndefined();
    server.child.kill();
    const { output } = await server.ended;
    return ['tedious', 'graphql-jit'].filter((name) => output.includes(`node_modules/${name}/`));
  };
  expect(await loadedBy('{ __typename }')).toEqual([]);
  expect(await loadedBy('{ work { id } }')).toEqual(['tedious']);
  expect(await loadedBy('{ work { id } }', '{ work { id } }')).toEqual(['tedious', 'graphql-jit']);
});

test('SIGTERM lets a request under way finish', async () => {
  const { url } = await startScriptedServer((text) =>
    text.includes('Work') ? [resultSet({ id: 1 }), returned(text)] : [],
  );
  const server = procql('serve', pulled(), { DATABASE_URL: url });
  const address = await server.url();
  const slow = request(address, {
    method: 'POST',
    headers: { 'content-type': 'application/json', expect: '100-continue' },
  });
  await once(slow, 'continue');
  server.child.kill('SIGTERM');
  await expect.poll(() => fetch(address).catch(() => 'refused'), { timeout: 10_000 }).toBe('refused');
  const [response] = await once(slow.end('{ "query": "{ work { id } }" }'), 'response');
  expect([await json(response), (await server.ended).code]).toEqual([{ data: { work: [{ id: 1 }] } }, 0]);
});

test('a million rows are refused while they stream, under a 256 MB heap', async () => {
  const thousand = Buffer.concat(Array(1000).fill(row(hex('01000000 6400'), Buffer.alloc(100, 'a'))));
  let sent = 0;
  function* million() {
    yield columns({ id: hex('38'), body: hex('a7 6400 0904d00034') });
    for (; sent < 1_000_000; sent += 1000) yield thousand;
  }
  const wire = await startScriptedServer((text) => (text.includes('Work') ? million() : []));
  const server = procql('serve', pulled(catalogOf({ id: 'int', body: 'varchar(100)' })), {
    DATABASE_URL: wire.url,
    NODE_OPTIONS: '--max-old-space-size=256',
  });
  const { errors } = await server.run('{ work { id body } }');
  expect(errors[0].extensions).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 'rowsPerCall' });
  await expect.poll(() => wire.cancels, { timeout: 10_000 }).toBe(1);
  expect(sent).toBeLessThan(1_000_000);
  expect(await server.run('{ __typename }')).toEqual({ data: { __typename: 'Query' } });
});
