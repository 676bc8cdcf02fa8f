import { describe, expect, test } from 'vitest';
import { driverConfig } from '../../src/database/mssql/connection-string.js';
import { openDatabase } from '../../src/database/open.js';

const read = (url, options) => driverConfig(url, { poolSize: 1, options });

function warningsOf(url) {
  const warnings = [];
  driverConfig(url, { warn: (text) => warnings.push(text) });
  return warnings;
}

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

const plain = 'Server=db,1444;Database=Shop;User Id=app;Password=';
const entityFramework =
  'metadata=res://*/Shop.csdl|res://*/Shop.ssdl;provider=System.Data.SqlClient;provider connection string=';

test.for([
  ['a line of appsettings.json', `"Default": "${plain}a\\\\b\\u0026",`, 'a\\b&'],
  ['a JSON value and its comma', `"${plain}\\"a;b\\"",`, 'a;b'],
  [
    'all of appsettings.json',
    `{\r\n "ConnectionStrings": { "Shop": "${plain}b" },\r\n "AllowedHosts": "*"\r\n}`,
    'b',
  ],
  [
    'a line of web.config',
    `<add name="Shop" connectionString="${plain}'a&amp;b;'" providerName="System.Data.SqlClient" />`,
    'a&b;',
  ],
  [
    'web.config with an old line in a comment',
    `<!-- <add connectionString="Server=old"/> -->\n<add connectionString="${plain}b"/>`,
    'b',
  ],
  ['the attribute alone', `connectionString="${plain}a&lt;b"`, 'a<b'],
  ["the attribute's value", `${plain}a&amp;b;Encrypt=True`, 'a&b'],
  ["the attribute's value, with quotes", `${plain}&quot;a;b&quot;;Encrypt=True`, 'a;b'],
  ['Entity Framework', `${entityFramework}"${plain}""a;b"";App=EntityFramework"`, 'a;b'],
  ["Entity Framework, as web.config's value", `${entityFramework}&quot;${plain}a&amp;b&quot;`, 'a&b'],
  [
    'Entity Framework in web.config',
    `<add connectionString="${entityFramework}&quot;${plain}b&quot;" />`,
    'b',
  ],
  ['a line of .env', `export DATABASE_URL='${plain}b'`, 'b'],
  ['an ASP.NET variable', `ConnectionStrings__Shop=${plain}b`, 'b'],
  ['schema.prisma', 'url = "sqlserver://db:1444;database=Shop;user=app;password=b;schema=dbo"', 'b'],
  ['a document, with curly quotes and a no-break space', `“${plain.replace(' ', '\u00a0')}b”`, 'b'],
  ['several lines', `\ufeff${plain.replaceAll(';', ';\r\n  ')}b\r\n`, 'b'],
  ['Go', 'sqlserver://app:b@db:1444?database=Shop&connection+timeout=30', 'b'],
  ["Go's ODBC form", 'odbc:server=db;port=1444;user id=app;password={a;b};database=Shop', 'a;b'],
  [
    'ODBC',
    'Driver={ODBC Driver 18 for SQL Server};Server=tcp:db,1444;Database=Shop;Uid=app;Pwd={a}}b};',
    'a}b',
  ],
  ['jTDS', 'spring.datasource.url=jdbc:jtds:sqlserver://db:1444/Shop;user=app;password=b', 'b'],
  ['PHP', 'sqlsrv:server = tcp:db,1444; Database = Shop; UID = app; PWD = b', 'b'],
  ['SQLAlchemy', 'mssql+pyodbc://app:b@db:1444/Shop?driver=ODBC+Driver+18+for+SQL+Server', 'b'],
  ['a query with a plus in its password', 'mssql://db:1444/Shop?user=app&password=a+b', 'a+b'],
])('%s is read, with no warning', ([, pasted, password]) => {
  expect(read(pasted)).toMatchObject({ server: 'db', port: 1444, database: 'Shop', user: 'app', password });
  expect(warningsOf(pasted)).toEqual([]);
});

test.for([
  [
    'sqlserver://a:b@db/SQLEXPRESS?database=Shop',
    { database: 'Shop', options: { instanceName: 'SQLEXPRESS' } },
  ],
  ['sqlserver://a:b@db/Shop?encrypt=true', { database: 'Shop', options: { instanceName: undefined } }],
  [
    'sqlserver://db?app+name=Till+3&connection+timeout=40',
    { connectionTimeout: 40_000, options: { appName: 'Till 3' } },
  ],
  [
    'Server=db\\\\SHOP;User Id=CORP\\\\app',
    { domain: 'CORP', user: 'app', options: { instanceName: 'SHOP' } },
  ],
  ['Server=db,1444\\SHOP', { server: 'db', port: 1444 }],
  ['Server=::1,1444', { server: '::1', port: 1444 }],
  ['mssql://[::1]:1444', { server: '::1', port: 1444 }],
  ['mssql://np:1444', { server: 'np', port: 1444 }],
  ['Server=a;Data Source=b;Server=db;Encrypt=', { server: 'db', options: { encrypt: true } }],
  ['Server=db;Connect Timeout=0', { connectionTimeout: 2 ** 31 - 1 }],
  ['Server=db;Packet Size=32767', { options: { packetSize: 16_383 } }],
  ['sqlserver://db;isolationLevel=READ UNCOMMITTED', { options: { connectionIsolationLevel: 1 } }],
  ['sqlserver://db;isolationLevel=SNAPSHOT', { options: { connectionIsolationLevel: 5 } }],
  ['server=db;failoverpartner=db2;failoverport=1444', { login: { partner: { server: 'db2', port: 1444 } } }],
  ['sqlserver://db;authentication=NotSpecified;user=app', { user: 'app' }],
  [
    'sqlserver://db;authentication=ActiveDirectoryMSI;msiClientId=c',
    { authentication: { type: 'azure-active-directory-msi-vm', options: { clientId: 'c' } } },
  ],
  [
    'sqlserver://db;accessToken=t',
    { authentication: { type: 'azure-active-directory-access-token', options: { token: 't' } } },
  ],
  [
    'Server=db;Authentication=Active Directory Password;UID=u;PWD=p;Client Id=c',
    {
      authentication: {
        type: 'azure-active-directory-password',
        options: { userName: 'u', password: 'p', clientId: 'c' },
      },
    },
  ],
])('%s is honoured', ([url, config]) => {
  expect(read(url)).toMatchObject(config);
  expect(warningsOf(url)).toEqual([]);
});

test.for([
  ['Server=db', undefined, 10],
  ['Server=db;Max Pool Size=25', undefined, 25],
  ['sqlserver://db;connectionLimit=3', undefined, 3],
  ['Server=db;Max Pool Size=25;Min Pool Size=20', 4, 4],
])('with %s and poolSize %s, the pool holds %i', async ([url, poolSize, expected]) => {
  expect((await openDatabase(url, { poolSize })).poolSize).toBe(expected);
  const { min, max } = driverConfig(url, { poolSize }).pool;
  expect(min).toBeLessThanOrEqual(max);
});

describe('a setting that has no effect', () => {
  test.for([
    [
      'Command Timeout=90',
      "The connection string's Command Timeout is ignored. A call has the time that limits.timeoutMs gives it.",
    ],
    ['Column Encryption Setting=Enabled', 'Always Encrypted columns are not decrypted.'],
    ['AttachDbFilename=|DataDirectory|\\Shop.mdf', 'Attach the file to the server'],
    ['Pooling=False', 'Connections are always pooled.'],
    ['Max Pool Size=many', 'Max Pool Size is ignored, as it is not a whole number from 1 up.'],
    ['ApplicationIntent=Read', 'ApplicationIntent is ignored, as it is not one of readwrite, readonly.'],
    ['trustServerCertificateCA=missing.pem', 'trustServerCertificateCA is ignored: ENOENT'],
    ['Integrated Security=True;User Id=app', 'Integrated Security is ignored, as its user has no domain.'],
    ['Password={your_password}', "the Azure portal's placeholder"],
    ['Colour=blue', "The connection string's Colour is unknown, and is ignored."],
  ])('is warned of: %s', ([setting, warning]) => {
    expect(warningsOf(`Server=db;${setting}`)).toEqual([expect.stringContaining(warning)]);
  });

  test('is passed over where it asks for what happens anyway', () => {
    const settings =
      'Persist Security Info=False;MultipleActiveResultSets=True;Pooling=True;Network Library=DBMSSOCN';
    expect(warningsOf(`Server=db;${settings}`)).toEqual([]);
  });

  test.for([
    'Server=db;Password=a;hunter2;Database=Shop',
    'Server=db;Password=a;b=c;hunter2=d',
    'mssql://db?password=a&hunter2=b',
  ])('is not named where it may be part of the password: %s', (url) => {
    expect(warningsOf(url).join()).toContain('If it belongs to the password');
    expect(warningsOf(url).join()).not.toContain('hunter2');
  });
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
  ['Server=np:db;Password=hunter2', 'Named pipes, shared memory and the admin connection cannot be used'],
  ['Server=lpc:(local);Password=hunter2', 'Name the server as host,port'],
  ['Server=\\\\db\\pipe\\sql\\query;Password=hunter2', 'Named pipes'],
  ['Server=(localdb)\\MSSQLLocalDB;Password=hunter2', 'LocalDB takes no TCP connections'],
  ['{ "A": "Server=a;Password=hunter2", "B": "Server=b" }', 'it holds 2 connection strings'],
  ['Server=db;Authentication=Active Directory Interactive', 'Use Active Directory Default'],
  ['Server=db;Authentication=Active Directory Default;Password=hunter2', 'takes no Password'],
  ['Server=db;Authentication=Active Directory Service Principal;Password=hunter2', 'client id as User Id'],
  ['Server=db;Authentication=Active Directory Password;UID=a;PWD=hunter2', 'as Client Id, an application'],
  ['postgres://a:hunter2@db:port/shop', 'The database URL is malformed'],
])('%s is refused, without its password', async ([url, cause]) => {
  const { message } = await openDatabase(url, { poolSize: 1 }).catch((error) => error);
  expect(message).toContain(cause);
  expect(message).not.toContain('hunter2');
});
