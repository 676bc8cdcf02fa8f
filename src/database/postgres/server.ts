import pg, { type PoolClient } from 'pg';
import { SetupError } from '../../setup-error.js';
import type { Database, DatabaseOptions } from '../database.js';
import { splitUrl } from '../url.js';
import { postgresDatabase } from './database.js';

export function openPostgres(url: string, { poolSize, options }: DatabaseOptions): Database {
  const { user, password, rest } = splitUrl(url);
  const login =
    user === undefined ? '' : `${[user, password ?? []].flat().map(encodeURIComponent).join(':')}@`;
  const connectionString = `postgres://${login}${rest}`;
  const address = URL.parse(connectionString)?.host;
  if (address === undefined) {
    throw new SetupError(
      'The database URL is malformed. Write it as postgres://user:password@host:5432/database.',
    );
  }
  const config = {
    connectionString,
    application_name: 'procql',
    connectionTimeoutMillis: 15_000,
    keepAlive: true,
    ...options,
  };

  // Closing the socket frees our side at once, but the server works on until it is told to stop.
  async function interrupt(client: PoolClient) {
    client.connection.stream.destroy();
    const messenger = new pg.Client({ ...config, query_timeout: 5000 }).on('error', () => {});
    try {
      await messenger.connect();
      await messenger.query('select pg_cancel_backend($1)', [Object(client).processID]);
    } finally {
      await messenger.end();
    }
  }

  return postgresDatabase({ ...config, max: poolSize }, `PostgreSQL at ${address}`, (client) => {
    interrupt(client).catch(() => {});
  });
}
