import { decodeJwt, errors, type JWTVerifyGetKey } from 'jose';
import type { Context } from '../../calls/context.js';
import type { AuthConfig } from '../../config/config.js';
import { Failure } from '../../failure.js';
import type { Logger } from '../../logger.js';
import { parseExactJson, survivesAsDouble } from '../../values/exact-json.js';
import { createRefuse } from '../refusals.js';
import { KeySet, KeysUnavailable } from './key-set.js';
import { createVerifier } from './verifier.js';

/** Gives the claims for an Authorization header, or none for an anonymous caller. Rejects for a bad token. */
export type ReadToken = (authorization: string) => Promise<Context['claims']>;

export function createTokenReader(config: AuthConfig, logger: Logger): ReadToken {
  const { secret, issuer, audience, clockToleranceSeconds = 10 } = config;
  const algorithms = config.algorithms ?? (secret ? ['HS256'] : ['RS256', 'ES256']);
  const verify = createVerifier(keySource(config, logger), {
    issuer,
    audience,
    algorithms,
    clockTolerance: clockToleranceSeconds,
    requiredClaims: ['exp'],
  });
  const refuse = createRefuse(logger);
  const refuseToken = (cause: string) =>
    refuse(new Failure('UNAUTHENTICATED', `The token was refused: ${cause}.`), 401, {
      'www-authenticate': 'Bearer error="invalid_token"',
    });

  return async (authorization) => {
    // These are meant for a proxy in front of us, and browsers add them by themselves.
    if (/^\s*(basic|digest|negotiate|ntlm) /i.test(authorization)) return undefined;
    const token = /^bearer +(\S+)$/i.exec(authorization.trim())?.[1];
    if (!token) throw refuseToken('the Authorization header must be "Bearer <token>"');
    try {
      await verify(token);
      return exactClaims(token);
    } catch (error) {
      if (!(error instanceof KeysUnavailable)) {
        throw refuseToken(error instanceof errors.JOSEError ? error.message : 'it is malformed');
      }
      const log = { cause: error.message };
      throw refuse(new Failure('UNAVAILABLE', 'The keys that check tokens cannot be fetched.', { log }), 503);
    }
  };
}

function keySource({ secret, jwksUrl }: AuthConfig, logger: Logger): (token: string) => JWTVerifyGetKey {
  if (typeof jwksUrl === 'object') {
    const byIssuer = new Map(
      Object.entries(jwksUrl).map(([issuer, url]) => [issuer, new KeySet(url, logger)]),
    );
    return (token) => {
      const keys = byIssuer.get(String(decodeJwt(token).iss));
      if (!keys) throw new errors.JWTInvalid('unexpected "iss" claim value');
      return keys.getKey;
    };
  }
  const secretKey = new TextEncoder().encode(secret);
  const getKey = jwksUrl ? new KeySet(jwksUrl, logger).getKey : () => secretKey;
  return () => getKey;
}

/** A number that a double can't be trusted with, such as a tenant's 64-bit id, becomes its exact text. */
function exactClaims(token: string): Context['claims'] {
  const [, payload = ''] = token.split('.');
  const isExact = (written: string) =>
    survivesAsDouble(written) && Math.abs(Number(written)) <= Number.MAX_SAFE_INTEGER;
  return parseExactJson(Buffer.from(payload, 'base64url').toString(), isExact) as Context['claims'];
}
