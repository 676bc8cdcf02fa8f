// The settings by which procql fits into an application.
import type { Plugin, YogaInitialContext } from 'graphql-yoga';
import type { Context } from '../calls/context.js';
import type { Logger } from '../logger.js';

export const defaultPath = '/graphql';

export interface HostConfig {
  /** Where the API answers, as clients write it. `/graphql` by default. */
  path?: string;
  /** Yoga and Envelop plugins, which run in this order. Their hooks find the caller in `context.claims`. */
  plugins?: (Plugin<Context> | object | false)[];
  /**
   * Runs for each operation, and adds to the context that resolvers get.
   *
   * @example context: ({ request }) => ({ language: request.headers.get('accept-language') })
   */
  context?(context: YogaInitialContext & Context & HostContext): MaybePromise<object | undefined>;
  /** Takes procql's log lines in place of standard output. Its own level applies, and not `logLevel`. */
  logger?: Logger;
}

export interface HostAuthConfig {
  /**
   * Finds the caller by a cookie, an API key or a proxy's header. It gives their claims, or `undefined` for an
   * anonymous caller. Where tokens are checked too, it is asked only about a request that has none.
   *
   * @example authenticate: (request) => usersByKey.get(request.headers.get('x-api-key'))
   */
  authenticate?(request: Request, host: HostContext): MaybePromise<object | null | undefined>;
}

/** What the application gave `handler` beside the request. Under Node's server and Express, it has `req` and `res`. */
type HostContext = Record<string, unknown>;

/** The JSON that `procql pull` wrote, imported. */
export interface ImportedCatalog {
  formatVersion: number;
}

type MaybePromise<Value> = Value | Promise<Value>;
