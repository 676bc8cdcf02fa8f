import type { Database, DatabaseOptions } from '../database.js';
import { TextConnection, TextTypes } from './clr/as-text.js';
import { MssqlConnection } from './connection.js';
import { driverConfig } from './connection-string.js';
import { loginAdvice } from './login-advice.js';
import { Pool } from './pool.js';
import { createDialect } from './types.js';

export function openMssql(url: string, options: DatabaseOptions): Database {
  const config = driverConfig(url, options);
  const pool = new Pool(config, options.prepare);
  /** For a readiness check, while calls hold all of the pool. */
  const spare = new Pool({ ...config, pool: { ...config.pool, min: 0, max: 1 } });
  const text = options.asText && new TextTypes(options.asText);
  return {
    kind: 'mssql',
    poolSize: config.pool.max,
    mixesContexts: true,
    countConnections: () => pool.countConnections(),
    async checkConnection() {
      const free = pool.isFull ? spare : pool;
      await free
        .use(({ channel }) => channel.query({ text: 'SELECT 1' }), 5000)
        .catch((error) => {
          throw loginAdvice(error, config);
        });
    },
    async readCatalog(reading) {
      // A server that starts from a pulled catalog never loads the code that reads one.
      const catalog = await (await import('./catalog/read-catalog.js')).readCatalog(pool, reading);
      if (catalog.procedures.length === 0 && !config.database) {
        const [set] = await pool.use(({ channel }) => channel.query({ text: 'SELECT DB_NAME()' }));
        options.warn?.(
          `The connection string names no database, so the login's default was read: ${set?.rows[0]?.[0]}.`,
        );
      }
      return catalog;
    },
    readStructure: async () => (await import('./catalog/structure.js')).readStructure(pool),
    fingerprint: async () => (await import('./catalog/system-views.js')).readFingerprint(pool),
    async explain(trip) {
      const procedure = text ? text.procedure(trip.procedure) : trip.procedure;
      return (await import('./explain.js')).explain(pool, { ...trip, procedure });
    },
    dialect: (catalog) => (text ? text.dialect(createDialect(catalog)) : createDialect(catalog)),
    async connect() {
      const lease = await pool.lease();
      return text ? new TextConnection(lease, text) : new MssqlConnection(lease);
    },
    async close() {
      await Promise.all([pool.close(), spare.close()]);
    },
  };
}
