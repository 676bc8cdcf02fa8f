// The servers here are scripted. The errors' texts are those of Microsoft's list of database engine errors.
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClientSecretCredential, WorkloadIdentityCredential } from '@azure/identity';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../../src/database/open.js';
import { installScripts } from '../../src/scripts/install.js';
import { scratchFolder } from '../support/folder.js';
import {
  accept,
  askForToken,
  certificateFor,
  redirect,
  refuse,
  startLoginServer,
} from '../support/login-server.js';
import { message, resultSet, startScriptedServer } from '../support/scripted.js';

vi.mock('node:timers/promises', () => ({ setTimeout: vi.fn(async () => {}) }));
vi.mock('@azure/identity', () => {
  const stub = () =>
    vi.fn(
      class {
        getToken = async (scope) => ({ token: `token for ${scope}` });
      },
    );
  return { ClientSecretCredential: stub(), WorkloadIdentityCredential: stub() };
});
beforeEach(() => void vi.clearAllMocks());

const loginFailed = message(18456, 14, "Login failed for user 'app'.");
const paused = message(40613, 17, "Database 'Shop' on server 'db' is not currently available.");
const cannotOpen = message(4060, 11, 'Cannot open database "Shop" requested by the login. The login failed.');
const waits = () => sleep.mock.calls.map(([delayMs]) => delayMs);

/** Every host name leads to this machine. */
async function open(url) {
  const warnings = [];
  const connector = ({ port }) =>
    new Promise((resolve, reject) => {
      const socket = connect(port, '127.0.0.1', () => resolve(socket)).on('error', reject);
    });
  const database = await openDatabase(url, {
    warn: (text) => warnings.push(text),
    options: { options: { connector } },
  });
  onTestFinished(database.close);
  return Object.assign(database, { warnings });
}

const stringFor = ({ port }, more = '') =>
  `Server=127.0.0.1,${port};Database=Shop;User Id=app;Password=b;Encrypt=False;${more}`;
const check = async (url) => (await open(url)).checkConnection();
const failureOf = (url) =>
  check(url).then(
    () => 'It connected.',
    ({ message }) => message,
  );

describe('the language', () => {
  test("is the login's own, with its date format and first day of the week", async () => {
    const server = await startLoginServer();
    await check(stringFor(server));
    expect(server.logins[0].language).toBe('');
    expect(server.requests[0]).toContain('set ansi_nulls on');
    expect(server.requests.join()).not.toMatch(/language|dateformat|datefirst/i);
  });

  test('can be named in the string, and then reaches the login and no SQL', async () => {
    const server = await startLoginServer();
    await check(stringFor(server, 'Current Language=Português (Brasil);Workstation ID=till-3'));
    expect(server.logins[0]).toMatchObject({ language: 'Português (Brasil)', workstation: 'till-3' });
    expect(server.requests.join()).not.toMatch(/language/i);
  });

  test('is warned of once if the server has none of that name', async () => {
    const text = "Language requested in 'login Elvish' is not an official name on this SQL Server.";
    const server = await startLoginServer(({ language }) =>
      language ? accept(message(4016, 16, text)) : accept(),
    );
    const database = await open(stringFor(server, 'Language=Elvish'));
    await database.checkConnection();
    expect(database.warnings).toEqual([text]);
  });
});

describe('a refused login', () => {
  test.for([
    [
      40615,
      "Client with IP address '203.0.113.9' is not allowed to access the server.",
      'its firewall refused this machine',
    ],
    [
      47073,
      'Connection was denied since Deny Public Network Access is set to Yes.',
      'closed to public networks',
    ],
    [
      18487,
      "Login failed for user 'app'. Reason: The password of the account has expired.",
      'the password has expired',
    ],
    [978, "The target database ('Shop') is in an availability group.", 'Add ApplicationIntent=ReadOnly'],
    [17892, "Logon failed for login 'app' due to trigger execution.", 'the login was refused.\n'],
  ])("with error %i gives the server's reason, and is not tried again", async ([number, text, advice]) => {
    const server = await startLoginServer(() => refuse(message(number, 14, text)));
    const failure = await failureOf(stringFor(server));
    expect(failure).toContain(advice);
    expect(failure).toContain(`The server said: ${text} (error ${number})`);
    expect(failure).not.toContain('Check the user and password');
    expect(server.logins).toHaveLength(1);
  });

  test('for a missing database is known by its number, in any language, after a brief wait', async () => {
    const german = message(
      4060,
      11,
      'Die von der Anmeldung angeforderte Shop-Datenbank kann nicht geöffnet werden.',
    );
    const server = await startLoginServer(() => refuse(german, loginFailed));
    expect(await failureOf(stringFor(server))).toContain('the database is not there');
    expect(waits()).toEqual([250, 500]);
  });
});

describe('a paused database', () => {
  test('is waited for, with one warning', async () => {
    const server = await startLoginServer((_, count) => (count < 6 ? refuse(paused) : accept()));
    const database = await open(stringFor(server));
    await database.checkConnection();
    expect(waits()).toEqual([250, 500, 1000, 2000, 4000, 5000]);
    expect(database.warnings).toEqual([
      "Waiting for the database. It says: Database 'Shop' on server 'db' is not currently available. (error 40613)",
    ]);
  });

  test('is given up after a minute', async () => {
    const server = await startLoginServer(() => refuse(paused));
    expect(await failureOf(stringFor(server))).toContain('paused or unavailable');
    expect(waits().reduce((sum, delayMs) => sum + delayMs)).toBe(62_750);
  });

  test.for([
    ['ConnectRetryCount=0', []],
    ['Connect Retry Count=2', [10_000, 10_000]],
    ['ConnectRetryCount=3;ConnectRetryInterval=2', [2000, 2000, 2000]],
  ])('is waited for as %s says', async ([setting, expected]) => {
    const server = await startLoginServer(() => refuse(paused));
    await failureOf(stringFor(server, setting));
    expect(waits()).toEqual(expected);
    expect(server.logins).toHaveLength(expected.length + 1);
  });

  test("doesn't hold up a shutdown", async () => {
    sleep.mockImplementationOnce(
      (_delayMs, _value, { signal }) => new Promise((_, reject) => signal.addEventListener('abort', reject)),
    );
    const database = await open(stringFor(await startLoginServer(() => refuse(paused))));
    const checking = database.checkConnection().catch(({ message }) => message);
    await vi.waitUntil(() => waits().length > 0);
    await database.close();
    expect(await checking).toContain('error 40613');
  });
});

describe('a failover partner', () => {
  const withPartner = (first, second) => stringFor(first, `Failover Partner=127.0.0.1,${second.port}`);

  test('takes over from a server that has become the mirror, and is then asked first', async () => {
    const mirror = await startLoginServer(() => refuse(cannotOpen, loginFailed));
    const partner = await startLoginServer();
    const database = await open(withPartner(mirror, partner));
    const held = [await database.connect(), await database.connect()];
    for (const connection of held) await connection.release();
    expect(mirror.logins).toHaveLength(1);
    expect(waits()).toEqual([]);
  });

  test('takes over from a server that goes away later', async () => {
    const [first, partner] = [await startLoginServer(), await startLoginServer()];
    const database = await open(withPartner(first, partner));
    const held = await database.connect();
    expect(partner.logins).toEqual([]);
    first.close();
    await database.checkConnection().finally(() => held.release());
    expect(partner.requests.at(-1)).toContain('SELECT 1');
  });

  test('is not given a password that the first server refused', async () => {
    const [first, partner] = [await startLoginServer(() => refuse(loginFailed)), await startLoginServer()];
    expect(await failureOf(withPartner(first, partner))).toContain(
      `${first.port} or 127.0.0.1:${partner.port}: the login was refused`,
    );
    expect(partner.logins).toEqual([]);
  });
});

describe('a password that clients read in two ways', () => {
  test.for([
    ['Password={abc}', 'abc'],
    ['Password={abc}', '{abc}'],
    ['Password={}', '{}'],
    ['Password=a\\\\b', 'a\\\\b'],
    ['Password=a\\\\b', 'a\\b'],
    ['Password=a&amp;;', 'a&'],
  ])('%s signs in where the password is %s', async ([setting, password]) => {
    const server = await startLoginServer((login) =>
      login.password === password ? accept() : refuse(loginFailed),
    );
    await check(stringFor(server, setting));
    // Only the first connection can have tried the wrong one.
    expect(server.logins.slice(1).map((login) => login.password)).toEqual(
      server.logins.slice(1).map(() => password),
    );
  });

  test('is the only kind that is sent twice', async () => {
    const server = await startLoginServer(() => refuse(loginFailed));
    await failureOf(stringFor(server, 'Password="{abc}"'));
    expect(server.logins.map(({ password }) => password)).toEqual(['{abc}']);
  });
});

describe('with TLS', () => {
  const trusting = (...certificates) =>
    `Encrypt=True;trustServerCertificateCA=${scratchFolder({ 'ca.pem': certificates.join('') }).root}/ca.pem`;

  async function gatewayTo(workerName, encrypt) {
    const certificates = [certificateFor('DNS:*.database.test'), certificateFor(workerName)];
    const isStrict = encrypt === 'strict';
    const worker = await startLoginServer(undefined, { certificate: certificates[1], isStrict });
    const gateway = await startLoginServer(() => redirect('n1.worker.database.test', worker.port), {
      certificate: certificates[0],
      isStrict,
    });
    const url = `jdbc:sqlserver://shop.database.test:${gateway.port};user=app;password=b;hostNameInCertificate=*.database.test;${trusting(...certificates)};encrypt=${encrypt}`;
    return { worker, url };
  }

  describe.for(['true', 'strict'])('and encrypt=%s', (encrypt) => {
    test("a redirect is followed, though the string's wildcard doesn't cover the new host", async () => {
      const { worker, url } = await gatewayTo('DNS:*.worker.database.test', encrypt);
      await check(url);
      expect(worker.requests.at(-1)).toContain('SELECT 1');
    });

    test("a redirect to a host with another's certificate gets no login", async () => {
      const { worker, url } = await gatewayTo('DNS:elsewhere.test', encrypt);
      expect(await failureOf(url)).toContain('its certificate is not trusted');
      expect(worker.logins).toEqual([]);
    });
  });

  test('Encrypt=Strict checks the certificate whatever the string says, and tells so', async () => {
    const server = await startLoginServer(undefined, {
      certificate: certificateFor('DNS:db.test'),
      isStrict: true,
    });
    const database = await open(stringFor(server, 'Encrypt=Strict;TrustServerCertificate=True'));
    const { message } = await database.checkConnection().catch((error) => error);
    expect(message).toContain('its certificate is not trusted');
    expect(message).not.toContain('trustServerCertificate=true');
    expect(database.warnings).toEqual([
      "The connection string's TrustServerCertificate is ignored, as Encrypt=Strict always checks the certificate.",
    ]);
  });

  test('an IP address is checked against the certificate, and not sent as a server name', async () => {
    const emitWarning = vi.spyOn(process, 'emitWarning');
    const [right, wrong] = [certificateFor('IP:127.0.0.1'), certificateFor('IP:127.0.0.2')];
    await check(stringFor(await startLoginServer(undefined, { certificate: right }), trusting(right)));
    // Node 20 warns of what Node 26 refuses.
    expect(emitWarning.mock.calls.join()).not.toContain('DEP0123');
    const other = await startLoginServer(undefined, { certificate: wrong });
    expect(await failureOf(stringFor(other, trusting(wrong)))).toContain('its certificate is not trusted');
  });

  test('Encrypt=False gives way to a server that insists, whose certificate is then checked', async () => {
    const server = await startLoginServer(undefined, { certificate: certificateFor('DNS:db.test') });
    expect(await failureOf(stringFor(server))).toContain('its certificate is not trusted');
    expect(await failureOf(stringFor(server, 'TrustServerCertificate=True'))).toBe('It connected.');
  });
});

test('redirects that never end are given up', async () => {
  const server = await startLoginServer(() => redirect('127.0.0.1', server.port));
  expect(await failureOf(stringFor(server))).toContain('it redirected the login more than 10 times');
  expect(server.logins).toHaveLength(11);
});

test.for([
  ['Database=', ["The connection string names no database, so the login's default was read: master."]],
  ['Database=Shop', []],
])('with %s and no procedure found, the warnings are %j', async ([setting, warnings]) => {
  const answerRequest = (request) =>
    request.includes('DB_NAME()') ? [resultSet({ name: 'master' })] : [resultSet()];
  const database = await open(stringFor(await startLoginServer(undefined, { answerRequest }), setting));
  expect((await database.readCatalog({ select: (names) => names })).procedures).toEqual([]);
  expect(database.warnings).toEqual(warnings);
});

describe('an Entra application', () => {
  async function signIn(settings) {
    const server = await startLoginServer(() =>
      askForToken('https://sts.test/tenant-1/oauth2', 'https://sql.test/'),
    );
    await check(`Server=127.0.0.1,${server.port};Encrypt=False;${settings}`);
    expect(server.logins[0]).toMatchObject({ user: '', password: '' });
    expect(server.tokens[0]).toBe('token for https://sql.test/.default');
  }

  test.for([
    ['Authentication=Active Directory Service Principal;User Id=client;Password=secret', 'tenant-1'],
    ['fedauth=ActiveDirectoryServicePrincipal;user id=client@tenant-2;password=secret', 'tenant-2'],
    [
      'authentication=ActiveDirectoryServicePrincipal;AADSecurePrincipalId=client;AADSecurePrincipalSecret=secret;tenantId=tenant-3',
      'tenant-3',
    ],
  ])('signs in with %s, to %s', async ([settings, tenant]) => {
    await signIn(settings);
    expect(ClientSecretCredential.mock.calls).toEqual([[tenant, 'client', 'secret']]);
  });

  test('signs in as a workload identity', async () => {
    await signIn('Authentication="Active Directory Workload Identity";User Id=client');
    expect(WorkloadIdentityCredential.mock.calls).toEqual([[{ clientId: 'client' }]]);
  });

  test("that gets no token is told Entra's reason", async () => {
    ClientSecretCredential.mockImplementationOnce(
      class {
        getToken = () => Promise.reject(new Error('AADSTS7000215: Invalid client secret provided.'));
      },
    );
    await expect(signIn('Authentication=ActiveDirectoryServicePrincipal;UID=client;PWD=x')).rejects.toThrow(
      'Microsoft Entra ID gave no token: AADSTS7000215: Invalid client secret provided.',
    );
  });
});

describe('the sample is loaded without USE, which Azure SQL Database refuses', () => {
  const databasesOf = ({ logins }) => [...new Set(logins.map(({ database }) => database))];

  test.for([
    ['is missing', [], 1],
    ['is there', [resultSet({ found: 1 })], 0],
  ])('where the database %s', async ([, found, creations]) => {
    const answerRequest = (request) => (request.includes('sys.databases') ? found : []);
    const server = await startLoginServer(undefined, { answerRequest });
    expect(await installScripts(stringFor(server), ['CREATE SCHEMA Sales'], 'Sales')).toBe(true);
    expect(databasesOf(server)).toEqual(['master', 'Shop']);
    expect(server.requests.filter((request) => request.includes('CREATE DATABASE [Shop]'))).toHaveLength(
      creations,
    );
    expect(server.requests.join()).not.toContain('USE ');
  });

  test('by a user who may not open master', async () => {
    const server = await startLoginServer(({ database }) =>
      database === 'master' ? refuse(loginFailed) : accept(),
    );
    expect(await installScripts(stringFor(server), ['CREATE SCHEMA Sales'], 'Sales')).toBe(true);
    expect(server.requests.at(-2)).toContain('CREATE SCHEMA Sales');
  });
});

test('beyond loopback, a server that offers no encryption gets no login', async () => {
  const wire = await startScriptedServer(() => []);
  const check = async (url) => {
    const options = { options: { connector: async () => connect(wire.port, '127.0.0.1') } };
    const database = await openDatabase(url, { poolSize: 1, options });
    onTestFinished(database.close);
    return database.checkConnection();
  };
  await expect(check('mssql://a:b@db.invalid')).rejects.toThrow('it offers no encryption. Turn TLS on there');
  expect(wire.requests).toEqual([]);
  await expect(check('mssql://a:b@db.invalid?encrypt=false')).resolves.toBeUndefined();
});
