import type { Fail } from '../calls/failure.js';
import type { AuthConfig, Context } from '../config/config.js';

export type Authenticate = (authorization: string) => Promise<Context['claims']>;

export async function createAuthenticator(config: AuthConfig, fail: Fail): Promise<Authenticate> {
  const { createRemoteJWKSet, errors, jwtVerify } = await import('jose');
  const { secret, jwksUrl, issuer, audience, algorithms = secret ? ['HS256'] : ['RS256', 'ES256'] } = config;
  const options = { issuer, audience, algorithms, requiredClaims: ['exp'] };
  const secretKey = new TextEncoder().encode(secret);
  const getKey = jwksUrl ? createRemoteJWKSet(new URL(jwksUrl)) : () => secretKey;

  const refuse = (cause: string) =>
    fail('UNAUTHENTICATED', `The token was refused: ${cause}.`, {
      extensions: { http: { status: 401, headers: { 'www-authenticate': 'Bearer error="invalid_token"' } } },
    });

  return async (authorization) => {
    const token = /^bearer +(\S+)$/i.exec(authorization.trim())?.[1];
    if (!token) throw refuse('the Authorization header must be "Bearer <token>"');
    try {
      return (await jwtVerify(token, getKey, options)).payload;
    } catch (error) {
      const isTokens =
        error instanceof errors.JOSEError && !/GENERIC|JWKS_(TIMEOUT|INVALID)/.test(error.code);
      if (isTokens || !jwksUrl)
        throw refuse(error instanceof errors.JOSEError ? error.message : 'it is malformed');
      throw fail('UNAVAILABLE', 'The keys that check tokens cannot be fetched.', {
        extensions: { http: { status: 503 } },
        log: { cause: String(error) },
      });
    }
  };
}
