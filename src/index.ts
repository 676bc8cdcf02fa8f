import type { GraphQLSchema } from 'graphql';
import type { Config } from './config/config.js';
import { validateConfig } from './config/validate.js';
import { createInstance } from './instance.js';
import type { Handler } from './server/handler.js';

export type { Context } from './calls/context.js';
export {
  type AuthConfig,
  type Config,
  defineConfig,
  type ExtendTools,
  type ProcedureConfig,
  type TypeConfig,
} from './config/config.js';
export type { TypedConfig } from './config/typed.js';

export interface Procql {
  /** To execute it yourself, pass a new context for each request, with `claims` for a known caller. */
  schema: GraphQLSchema;
  /** A GraphQL Yoga handler, for Node's own server, Express, Fastify or Next.js. */
  handler: Handler;
  /** Refuses new requests, finishes those under way, and closes the connections. */
  close(): Promise<void>;
}

/**
 * Builds the API for a config.
 *
 * @example
 * const procql = await createProcql({ include: ['dbo.*'] });
 * createServer(procql.handler).listen(4000);
 */
export async function createProcql(config: Config): Promise<Procql> {
  validateConfig(config);
  const { schema, handler, close, notes, runtime } = await createInstance(config);
  for (const note of notes) runtime.logger.warn({}, note);
  return { schema, handler, close };
}
