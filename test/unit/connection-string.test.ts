import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { driverConfig } from '../../src/database/mssql/connection-string.js';
import { openDatabase } from '../../src/database/open.js';
import { startScriptedServer } from '../support/scripted.js';

const read = (url, options) => driverConfig(url, { poolSize: 1, options });

test.for([
  ['mssql://app:p%40ss@db:1444/Shop', 'p@ss'],
  ['mssql://app:p@s#s/w?d%@db:1444/Shop?encrypt=true', 'p@s#s/w?d%'],
  ['sqlserver://db:1444;database=Shop;user=app;password=p{;=}s@s', 'p;=s@s'],
  ['jdbc:sqlserver://db:1444;databaseName=Shop;user=app;password={a}}b};', 'a}b'],
  [
    'Server=tcp:db,1444;Initial Catalog=Shop;User ID=app;Password="p;s";MultipleActiveResultSets=True;',
    'p;s',
  ],
  ['data source = db, 1444 ; DATABASE=Shop; uid=app; pwd=a=b', 'a=b'],
])('%s', ([url, password]) => {
  expect(read(url)).toMatchObject({ server: 'db', port: 1444, database: 'Shop', user: 'app', password });
});

test('encryption is on, and the certificate is checked, unless the string says otherwise', () => {
  expect(read('mssql://a:b@db').options).toMatchObject({ encrypt: true, trustServerCertificate: false });
  expect(read('Server=db;Encrypt=no;Trust Server Certificate=True').options).toMatchObject({
    encrypt: false,
    trustServerCertificate: true,
  });
});

test('a named instance and a domain login are understood', () => {
  expect(read('Server=.\\SQLEXPRESS;User Id=CORP\\app;Password=b')).toMatchObject({
    server: 'localhost',
    domain: 'CORP',
    user: 'app',
    options: { instanceName: 'SQLEXPRESS' },
  });
});

test('Entra sign-in reaches the driver, from the string or from config', () => {
  expect(read('Server=db;Authentication=Active Directory Default').authentication.type).toBe(
    'azure-active-directory-default',
  );
  const authentication = { type: 'azure-active-directory-access-token', options: { token: 't' } };
  expect(read('Server=db', { authentication }).authentication).toEqual(authentication);
});

test.for([
  ['mysql://a:hunter2@db', 'mysql:// is not a scheme for SQL Server'],
  ['mssql://a:hunter2@db?encrpyt=false', 'nearly, but not quite, encrypt'],
  ['mssql://a:hunter2@db:port/Shop', 'its port is not a number'],
  ['mssql://a:hunter2@db?encrypt=maybe', 'encrypt must be true or false'],
  ['Database=Shop;Password=hunter2', 'it names no server'],
  ['Server=db;Password="hunter2', 'The database URL is malformed'],
  ['Server=db;Integrated Security=SSPI', 'cannot sign in as the current Windows user'],
  ['postgres://a:hunter2@db:port/shop', 'The database URL is malformed'],
])('%s is refused, without its password', async ([url, cause]) => {
  const { message } = await openDatabase(url, { poolSize: 1 }).catch((error) => error);
  expect(message).toContain(cause);
  expect(message).not.toContain('hunter2');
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
