import type { Channel } from '../database/mssql/channel.js';
import { type DriverConfig, driverConfig } from '../database/mssql/connection-string.js';
import { loginAdvice } from '../database/mssql/login-advice.js';
import { RefusedLogin } from '../database/mssql/login-attempt.js';
import { Pool } from '../database/mssql/pool.js';
import { messageOf } from '../error-message.js';
import { SetupError } from '../setup-error.js';
import { quoteName } from '../tsql/tokens.js';

/**
 * Runs scripts in the URL's database, which is created if need be. It does nothing, and returns false,
 * where that already has `schema`.
 */
export async function installScripts(
  url: string,
  scripts: string[],
  schema: string,
  warn?: (message: string) => void,
): Promise<boolean> {
  const config = driverConfig(url, { poolSize: 1, warn });
  const { database = 'master' } = config;

  const create = async (channel: Channel) => {
    // In Azure SQL Database, DB_ID knows only the current database.
    if (!(await exists(channel, 'sys.databases', database))) {
      await channel.query({ text: `CREATE DATABASE ${quoteName(database)}` });
    }
  };
  const load = async (channel: Channel) => {
    if (await exists(channel, 'sys.schemas', schema)) return false;
    // All or nothing, or a second try would find the schema and take the load for done.
    const batches = scripts.flatMap((script) => script.split(/^GO[ \t]*$/im));
    for (const text of ['BEGIN TRANSACTION', ...batches, 'COMMIT'])
      if (text.trim()) await channel.query({ text });
    return true;
  };
  const run = <Result>(name: string, work: (channel: Channel) => Promise<Result>) =>
    onConnection({ ...config, database: name }, (channel) =>
      work(channel).catch((error) => {
        throw new SetupError(`Cannot load ${database}: ${messageOf(error)}`);
      }),
    );

  try {
    // A user of one database alone can't open master, and has no need to.
    await run('master', create).catch((error) => error instanceof RefusedLogin || Promise.reject(error));
    // Azure SQL Database has no USE, so this is a second connection.
    return await run(database, load);
  } catch (error) {
    throw error instanceof SetupError ? error : loginAdvice(error, config);
  }
}

async function onConnection<Result>(config: DriverConfig, work: (channel: Channel) => Promise<Result>) {
  const pool = new Pool(config);
  try {
    const { channel, release } = await pool.lease();
    return await work(channel).finally(() => release(true));
  } finally {
    await pool.close();
  }
}

async function exists(channel: Channel, view: 'sys.databases' | 'sys.schemas', value: string) {
  const [set] = await channel.query({
    text: `SELECT 1 FROM ${view} WHERE name = @name`,
    parameters: [{ name: 'name', type: 'nvarchar', value }],
  });
  return Boolean(set?.rows.length);
}
