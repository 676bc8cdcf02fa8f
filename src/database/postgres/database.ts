import pg, { type PoolClient, type PoolConfig } from 'pg';
import { connectionAdvice } from '../connection-advice.js';
import type { Database } from '../database.js';
import { readCatalog, readFingerprint } from './catalog.js';
import { PostgresConnection } from './connection.js';
import { createOrdering } from './ordering.js';
import { openSession, type Session } from './session.js';
import { callStatement, contextStatement } from './statements.js';
import { dialect } from './types.js';
import { UserTypes } from './user-types.js';

export interface ServerTraits {
  /** For messages. */
  address: string;
  /** Undefined prepares statements unless there is a pooler in between. */
  prepare?: boolean;
  /** Stops what a client is running. Never rejects. */
  interrupt(client: PoolClient): Promise<void>;
  /** It can't take a second connection. */
  hasOneSession?: boolean;
}

function createPool(config: PoolConfig): pg.Pool {
  const pool = new pg.Pool(config);
  // Without a listener, a lost connection ends the process. The call that used it gets the error.
  return pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
}

export function postgresDatabase(
  config: PoolConfig & { max: number },
  { address, prepare, interrupt, hasOneSession }: ServerTraits,
): Database {
  const pool = createPool(config);
  /** For a readiness check, while calls hold all of the pool. */
  const spare = createPool({ ...config, max: 1 });
  const sessions = new WeakMap<PoolClient, Session>();
  const userTypes = new UserTypes();
  return {
    kind: 'postgres',
    poolSize: config.max,
    // A trip's calls are one statement, so each would see what an earlier one had set.
    mixesContexts: false,
    async explain({ procedure, calls, contexts: [context = []] }) {
      const statements = [
        ...(context.length > 0 ? [contextStatement(context)] : []),
        callStatement(procedure, calls),
      ];
      return { sql: statements.map(({ text }) => `${text};`).join('\n') };
    },
    countConnections: () => ({ used: pool.totalCount - pool.idleCount, idle: pool.idleCount }),
    async checkConnection() {
      const isFull = pool.totalCount - pool.idleCount + pool.waitingCount >= config.max;
      const free = isFull && !hasOneSession ? spare : pool;
      await free.query({ text: 'select 1', ...{ query_timeout: 5000 } }).catch((error) => {
        throw connectionAdvice(error, address, {
          certificate:
            'Give its authority with sslrootcert=<file>, or for development, use sslmode=no-verify.',
          login: 'Check the user and password.',
        });
      });
    },
    readCatalog: (reading) => readCatalog(pool, reading),
    readStructure: async () => ({
      databaseName: '',
      tables: [],
      modules: [],
      synonyms: [],
      gaps: ['Only T-SQL source is read, so on PostgreSQL only names are proposed.'],
    }),
    fingerprint: () => readFingerprint(pool),
    dialect: ({ collation }) => ({ ...dialect, ordering: createOrdering(collation) }),
    async connect() {
      const client = await pool.connect();
      try {
        const session = sessions.get(client) ?? (await openSession(client, prepare));
        sessions.set(client, session);
        return new PostgresConnection(session, userTypes, () => interrupt(client));
      } catch (error) {
        client.release(true);
        throw error;
      }
    },
    async close() {
      await Promise.all([pool.end(), spare.end()]);
    },
  };
}
