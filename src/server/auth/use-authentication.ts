import type { Plugin } from 'graphql-yoga';
import type { Context } from '../../calls/context.js';
import { withBigIntsAsText } from '../../calls/identity.js';
import type { AuthConfig } from '../../config/config.js';
import type { Logger } from '../../logger.js';
import { FailureLog } from '../../schema/failure-log.js';

type Claims = Context['claims'];

/**
 * Puts the caller's claims in the context, once for each HTTP request. It does so before the body is read, so that
 * a plugin that answers early, as a cache does, knows who is asking.
 */
export async function useAuthentication(auth: AuthConfig | undefined, logger: Logger): Promise<Plugin> {
  const takesTokens = auth?.secret ?? auth?.jwksUrl;
  const readToken =
    auth && takesTokens ? (await import('./tokens.js')).createTokenReader(auth, logger) : undefined;
  let hasWarned = false;

  async function findClaims(request: Request, host: Record<string, unknown>, authorization?: string | null) {
    const ofToken = authorization ? await readToken?.(authorization) : undefined;
    if (ofToken || !auth?.authenticate) return ofToken;
    try {
      return asClaims(await auth.authenticate(request, host));
    } catch (error) {
      throw new FailureLog(logger).mask(error);
    }
  }

  return {
    onRequestParse({ request, serverContext }) {
      const context: Context & Record<string, unknown> = serverContext;
      if (context.claims && !auth?.authenticate) {
        if (!hasWarned)
          logger.warn({}, 'Claims given to handler are ignored. Return them from auth.authenticate.');
        hasWarned = true;
        context.claims = undefined;
      }
      const authorization = readToken && request.headers.get('authorization');
      if (!authorization && !auth?.authenticate) return undefined;
      return findClaims(request, context, authorization).then((claims) => {
        context.claims = claims;
      });
    },
  };
}

/**
 * Callers are told apart by their claims as JSON, so nothing else of them may count: a user object can have
 * properties that its `toJSON` leaves out. An empty object, such as a new visitor's session, is nobody.
 */
function asClaims(given: unknown): Claims {
  if (given === undefined || given === null) return undefined;
  const claims: unknown = JSON.parse(JSON.stringify(given, withBigIntsAsText) ?? 'null');
  if (typeof claims !== 'object' || claims === null || Array.isArray(claims)) {
    throw new TypeError(
      "auth.authenticate must give an object of claims, such as { sub: '42' }, or undefined.",
    );
  }
  return Object.keys(claims).length > 0 ? (claims as Claims) : undefined;
}
