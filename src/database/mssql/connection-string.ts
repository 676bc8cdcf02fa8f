import { parse } from '@tediousjs/connection-string';
import { distance } from 'fastest-levenshtein';
import type mssql from 'mssql';
import { SetupError } from '../../setup-error.js';
import type { DatabaseOptions } from '../database.js';
import { splitUrl, unescaped } from '../url.js';

export const remedies = {
  certificate:
    'Give its authority with NODE_EXTRA_CA_CERTS, or for development, add trustServerCertificate=true to the URL.',
  login: 'Check the user and password, and that the database is there and this login may open it.',
};

/** Each setting's names in URLs, JDBC, Prisma and ADO.NET, in lower case and without blanks. */
const synonyms = {
  server: 'server datasource address addr networkaddress servername host',
  port: 'port portnumber',
  instance: 'instancename instance',
  database: 'database databasename initialcatalog',
  user: 'user userid uid username',
  password: 'password pwd',
  domain: 'domain',
  encrypt: 'encrypt',
  trust: 'trustservercertificate',
  certificateHost: 'hostnameincertificate',
  timeout: 'connecttimeout connectiontimeout logintimeout timeout',
  application: 'applicationname app appname',
  intent: 'applicationintent',
  failover: 'multisubnetfailover',
  integrated: 'integratedsecurity trustedconnection',
  authentication: 'authentication',
};

type Settings = Partial<Record<keyof typeof synonyms, string>>;

// The string may hold a password anywhere, so no message quotes it.
const malformed = (cause: string) =>
  new SetupError(
    `The database URL is malformed: ${cause}. Write it as one of\n` +
      '  mssql://user:password@host:1433/database\n' +
      '  Server=host,1433;Database=database;User Id=user;Password=password',
  );

export function driverConfig(url: string, { poolSize, options = {} }: DatabaseOptions): mssql.config {
  const settings = readSettings(url);
  const [, server, instanceName = settings.instance, port = settings.port] =
    /^(?:tcp:)?\s*(\[.+\]|[^\\,:\s]+)(?:\\+([^,:]+))?\s*(?:[,:]\s*(.*))?$/i.exec(settings.server ?? '') ?? [];
  if (!server) throw malformed('it names no server');
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) > 0 && Number(port) < 65536)) {
    throw malformed('its port is not a number from 1 to 65535');
  }
  const flag = (name: keyof Settings, label: string) => {
    const value = settings[name];
    if (value === undefined) return undefined;
    if (/^(true|yes|1|mandatory|strict|sspi)$/i.test(value)) return true;
    if (/^(false|no|0|optional|disable|danger_plaintext)$/i.test(value)) return false;
    throw malformed(`${label} must be true or false`);
  };
  const [, domain = settings.domain, user] = /^(?:(.+)\\)?(.*)$/s.exec(settings.user ?? '') ?? [];
  if (flag('integrated', 'Integrated Security') && !user && !options.authentication) {
    throw new SetupError(
      'The driver cannot sign in as the current Windows user. Give User Id=DOMAIN\\user and its Password, or a SQL login.',
    );
  }

  const config = {
    server: /^(\.|\(local\))$/i.test(server) ? 'localhost' : server.replace(/^\[(.*)\]$/, '$1'),
    port: port === undefined ? undefined : Number(port),
    database: settings.database || undefined,
    user,
    password: settings.password,
    domain,
    ...entraSignIn(settings),
    connectionTimeout: 1000 * (Number(settings.timeout) || 15),
    ...options,
    // The default check costs a round trip for each call, and the driver's timeout stops at the first packet.
    validateConnection: 'socket',
    requestTimeout: 0,
    pool: { idleTimeoutMillis: 300_000, ...Object(options.pool), max: poolSize },
    options: {
      appName: settings.application ?? 'procql',
      encrypt: /^strict$/i.test(settings.encrypt ?? '') ? 'strict' : (flag('encrypt', 'encrypt') ?? true),
      trustServerCertificate: flag('trust', 'trustServerCertificate') ?? false,
      serverName: settings.certificateHost,
      instanceName: port === undefined ? instanceName : undefined,
      readOnlyIntent: /^readonly$/i.test(settings.intent ?? ''),
      multiSubnetFailover: flag('failover', 'multiSubnetFailover') ?? false,
      cancelTimeout: 1000,
      ...Object(options.options),
    },
  };
  return config as mssql.config;
}

export function addressOf({ server, port = 1433, options }: mssql.config): string {
  return `SQL Server at ${server}${options?.instanceName ? `\\${options.instanceName}` : `:${port}`}`;
}

function readSettings(url: string): Settings {
  const [, scheme] = /^(?:jdbc:)?([a-z][\w+]*):\/\//i.exec(url) ?? [];
  if (scheme && !/^(mssql|sqlserver)$/i.test(scheme))
    throw malformed(`${scheme}:// is not a scheme for SQL Server`);
  if (!scheme) return named(pairsOf(url));

  const { user, password, rest } = splitUrl(url);
  const [, server = '', database, separator, tail = ''] =
    /^([^/?;]*)(?:\/([^?;]*))?([?;])?(.*)$/s.exec(rest) ?? [];
  const query = () =>
    tail.split('&').map((pair) => /^([^=]*)=?(.*)$/s.exec(pair)?.slice(1).map(unescaped) ?? []);
  // Prisma puts braces around any part of a value, and JDBC only around the whole.
  const quoted = tail.replace(/=((?:\{(?:[^}]|\}\})*\}|[^;{])*)/g, (_, value: string) => {
    const plain = value
      .trim()
      .replace(/\{((?:[^}]|\}\})*)\}/g, (_, inner: string) => inner.replaceAll('}}', '}'));
    return `="${plain.replaceAll('"', '""')}"`;
  });
  const options = named(separator === '?' ? query() : pairsOf(quoted));
  return {
    user,
    password,
    database: database && unescaped(database),
    ...options,
    server: unescaped(server) || options.server,
  };
}

function pairsOf(text: string): string[][] {
  try {
    return [...parse(text)];
  } catch {
    throw malformed('it has a stray quote or semicolon. Put a value that holds one in double quotes');
  }
}

/** Settings that mean nothing to this driver, such as `MultipleActiveResultSets`, are passed over. */
function named(pairs: string[][]): Settings {
  return Object.fromEntries(
    pairs.flatMap(([key = '', value]) => {
      const bare = key.toLowerCase().replace(/[\s_]/g, '');
      const name = Object.entries(synonyms).find(([, names]) => names.split(' ').includes(bare))?.[0];
      if (name) return [[name, value]];
      const meant = Object.values(synonyms)
        .flatMap((names) => names.split(' '))
        .find((known) => known.length > 6 && distance(known, bare) < 3);
      if (meant) throw malformed(`one of its settings is nearly, but not quite, ${meant}`);
      return [];
    }),
  );
}

function entraSignIn({ authentication = '', user, password }: Settings) {
  const method = authentication.toLowerCase().replace(/\s/g, '');
  if (method === '' || method === 'sqlpassword') return {};
  const type = {
    activedirectorydefault: 'azure-active-directory-default',
    activedirectorymanagedidentity: 'azure-active-directory-msi-vm',
    activedirectorymsi: 'azure-active-directory-msi-vm',
  }[method];
  if (type && !password) return { authentication: { type, options: { clientId: user } } };
  throw new SetupError(
    "That kind of Authentication needs more than a connection string holds. Take it out, and set the driver's own in config, as database.options.authentication.",
  );
}
