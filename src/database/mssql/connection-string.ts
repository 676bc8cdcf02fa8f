import { readFileSync } from 'node:fs';
import type mssql from 'mssql';
import { messageOf } from '../../error-message.js';
import { SetupError } from '../../setup-error.js';
import { type DatabaseOptions, defaultPoolSize } from '../database.js';
import type { LoginSettings } from './login.js';
import { parseAddress } from './settings/address.js';
import { type SettingName, type Settings, settingsOf } from './settings/keywords.js';
import { malformed } from './settings/malformed.js';
import { pairsOf } from './settings/pairs.js';
import { entraSignIn } from './settings/sign-in.js';
import { unwrap } from './settings/unwrap.js';

/** mssql's config, and beside it what procql does itself at each login. */
export interface DriverConfig extends mssql.config {
  pool: NonNullable<mssql.config['pool']> & { max: number };
  login: LoginSettings;
}

/** The longest that a timer can be set for. */
const foreverMs = 2 ** 31 - 1;

/** By tedious's numbers for them, which start at 1. */
const isolationLevels = ['readuncommitted', 'readcommitted', 'repeatableread', 'serializable', 'snapshot'];

/** Reads a connection string in any of the forms that docs/connecting.md lists. `options` has the last word. */
export function driverConfig(
  url: string,
  { poolSize, options = {}, warn = () => {} }: DatabaseOptions,
): DriverConfig {
  const settings = settingsOf(pairsOf(unwrap(url)), warn);
  const { text, flag, count, choice } = readerOf(settings, warn);

  const { instanceName, ...address } = parseAddress(text('server') ?? '', {
    instance: text('instance'),
    port: text('port'),
  });
  const { application, ...entra } = options.authentication ? {} : entraSignIn(settings);
  // appsettings.json doubles the backslash.
  const [, domain = text('domain'), user] = /^(?:(.*[^\\])\\+)?(.*)$/s.exec(text('user') ?? '') ?? [];
  if (flag('integrated') && !options.authentication && !entra.authentication && !application) {
    if (!user) {
      throw new SetupError(
        'The driver cannot sign in as the current Windows user. Give User Id=DOMAIN\\user and its Password, or a SQL login.',
      );
    }
    if (!domain)
      warn(`The connection string's ${settings.integrated?.key} is ignored, as its user has no domain.`);
  }
  if (/^\{?your_password(_here)?\}?$/.test(text('password') ?? '')) {
    warn("The connection string still has the Azure portal's placeholder for its password.");
  }
  const isStrict = /^strict$/i.test(text('encrypt') ?? '');
  if (isStrict && flag('trustCertificate')) {
    const key = settings.trustCertificate?.key;
    warn(`The connection string's ${key} is ignored, as Encrypt=Strict always checks the certificate.`);
  }

  const max = poolSize ?? count('maxPoolSize', 1) ?? defaultPoolSize;
  const milliseconds = (seconds: number) => Math.min(1000 * seconds || foreverMs, foreverMs);
  const partner = text('partner');
  const packetSize = count('packetSize', 512);
  const isolation = choice('isolation', isolationLevels);
  const config = {
    ...address,
    database: text('database'),
    user,
    password: text('password'),
    domain,
    ...entra,
    connectionTimeout: milliseconds(count('timeout') ?? 15),
    ...options,
    // The default check costs a round trip for each call, and the driver's timeout stops at the first packet.
    validateConnection: 'socket',
    requestTimeout: 0,
    pool: {
      min: Math.min(count('minPoolSize') ?? 0, max),
      idleTimeoutMillis: milliseconds(count('idleTimeout') ?? 300),
      // A login has its own limits, which may be longer than the pool's 30 seconds.
      createTimeoutMillis: foreverMs,
      acquireTimeoutMillis: foreverMs,
      ...Object(options.pool),
      max,
    },
    options: {
      appName: text('application') ?? 'procql',
      workstationId: text('workstation'),
      encrypt: isStrict ? 'strict' : (flag('encrypt') ?? true),
      trustServerCertificate: flag('trustCertificate') ?? false,
      serverName: text('certificateHost'),
      cryptoCredentialsDetails: authorityOf(settings, warn),
      instanceName,
      readOnlyIntent: choice('intent', ['readwrite', 'readonly']) === 1,
      multiSubnetFailover: flag('multiSubnet') ?? false,
      // A larger packet doesn't fit in a TLS record.
      packetSize: packetSize && Math.min(packetSize, 16_383),
      connectionIsolationLevel: isolation === undefined ? undefined : isolation + 1,
      // The driver would replace the login's own with American ones.
      language: null,
      dateFormat: null,
      datefirst: null,
      // login.ts does this, and waits longer.
      maxRetriesOnTransientErrors: 0,
      cancelTimeout: 1000,
      ...Object(options.options),
    },
    login: {
      language: text('language'),
      partner: partner ? parseAddress(partner, { port: text('partnerPort') }) : undefined,
      otherPassword: options.password ? undefined : settings.password?.otherValue,
      retryCount: count('retryCount'),
      retryIntervalSeconds: count('retryInterval', 1),
      application,
      warn,
    } satisfies LoginSettings,
  };
  return config as DriverConfig;
}

/** Reads settings by their type. A flag that makes no sense is an error, as flags decide what is safe. */
function readerOf(settings: Settings, warn: (message: string) => void) {
  const text = (name: SettingName) => settings[name]?.value;
  const ignore = (name: SettingName, expected: string) =>
    void warn(`The connection string's ${settings[name]?.key} is ignored, as it is not ${expected}.`);
  return {
    text,
    flag(name: SettingName) {
      const value = text(name)?.trim();
      if (value === undefined) return undefined;
      if (/^(true|t|yes|1|mandatory|strict|sspi)$/i.test(value)) return true;
      if (/^(false|f|no|0|optional|disable|danger_plaintext)$/i.test(value)) return false;
      throw malformed(`${settings[name]?.key} must be true or false`);
    },
    count(name: SettingName, least = 0) {
      const value = text(name);
      if (value === undefined) return undefined;
      const number = Number(value);
      return Number.isInteger(number) && number >= least
        ? number
        : ignore(name, `a whole number from ${least} up`);
    },
    /** The value's position among `choices`. */
    choice(name: SettingName, choices: string[]) {
      const value = text(name)?.toLowerCase().replace(/[\s_]/g, '');
      if (value === undefined) return undefined;
      return choices.includes(value) ? choices.indexOf(value) : ignore(name, `one of ${choices.join(', ')}`);
    },
  };
}

function authorityOf({ authorityFile }: Settings, warn: (message: string) => void) {
  try {
    return authorityFile && { ca: readFileSync(authorityFile.value) };
  } catch (error) {
    return void warn(`The connection string's ${authorityFile?.key} is ignored: ${messageOf(error)}.`);
  }
}
