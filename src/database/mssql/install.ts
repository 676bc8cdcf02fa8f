import { messageOf, SetupError } from '../../setup-error.js';
import { quoteName } from '../../tsql/tokens.js';
import { connectionAdvice } from '../connection-advice.js';
import type { Channel } from './channel.js';
import { addressOf, driverConfig, remedies } from './connection-string.js';
import { Pool } from './pool.js';

/**
 * Runs scripts in the URL's database, which is created if need be. It does nothing, and returns false,
 * where that already has `schema`.
 */
export async function installScripts(url: string, scripts: string[], schema: string): Promise<boolean> {
  const { database = 'master', ...config } = driverConfig(url, { poolSize: 1 });
  const pool = new Pool({ ...config, database: 'master' });
  const lacks = async (channel: Channel, test: string, value: string) => {
    const [set] = await channel.query({
      text: `SELECT ${test}(@name)`,
      parameters: [{ name: 'name', type: 'nvarchar', value }],
    });
    return set?.rows[0]?.[0] === null;
  };
  const { channel, release } = await pool.lease().catch(async (error) => {
    await pool.close();
    throw connectionAdvice(error, addressOf(config), remedies);
  });
  try {
    if (await lacks(channel, 'DB_ID', database))
      await channel.query({ text: `CREATE DATABASE ${quoteName(database)}` });
    await channel.query({ text: `USE ${quoteName(database)}` });
    if (!(await lacks(channel, 'SCHEMA_ID', schema))) return false;
    // All or nothing, or a second try would find the schema and take the load for done.
    const batches = scripts.flatMap((script) => script.split(/^GO[ \t]*$/im));
    for (const text of ['BEGIN TRANSACTION', ...batches, 'COMMIT'])
      if (text.trim()) await channel.query({ text });
    return true;
  } catch (error) {
    throw new SetupError(`Cannot load ${database}: ${messageOf(error)}`);
  } finally {
    release(true);
    await pool.close();
  }
}
