import pg, { type PoolClient, type PoolConfig } from 'pg';
import { connectionAdvice } from '../connection-advice.js';
import type { Database } from '../database.js';
import { readCatalog, readFingerprint } from './catalog.js';
import { PostgresConnection } from './connection.js';
import { dialect } from './types.js';

/** `interrupt` stops what a client is running. */
export function postgresDatabase(
  config: PoolConfig & { max: number },
  address: string,
  interrupt: (client: PoolClient) => void,
): Database {
  const pool = new pg.Pool(config);
  // Without a listener, a lost connection ends the process. The call that used it gets the error.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  return {
    kind: 'postgres',
    poolSize: config.max,
    async checkConnection() {
      await pool.query({ text: 'select 1', ...{ query_timeout: 5000 } }).catch((error) => {
        throw connectionAdvice(error, address, {
          certificate:
            'Give its authority with sslrootcert=<file>, or for development, use sslmode=no-verify.',
          login: 'Check the user and password.',
        });
      });
    },
    readCatalog: (reading) => readCatalog(pool, reading),
    fingerprint: () => readFingerprint(pool),
    dialect: () => dialect,
    async connect() {
      const client = await pool.connect();
      return new PostgresConnection(client, () => interrupt(client));
    },
    close: () => pool.end(),
  };
}
