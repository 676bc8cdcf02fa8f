import { type JWTVerifyGetKey, type JWTVerifyOptions, jwtVerify } from 'jose';
import { LRUCache } from 'lru-cache';

/** A token that has passed every check. */
interface Passed {
  /** The key that its signature was checked with. */
  key: unknown;
  /** Gives the key that would check it now. */
  currentKey(): unknown;
  expiresAtMs: number;
}

/**
 * Gives a function that rejects for a bad token. A client sends the same token many times, so one that has passed is
 * not checked again until it expires, or until its issuer's keys have been fetched anew.
 */
export function createVerifier(
  keysFor: (token: string) => JWTVerifyGetKey,
  options: JWTVerifyOptions & { clockTolerance: number },
): (token: string) => Promise<void> {
  const passed = new LRUCache<string, Passed>({ max: 10_000, maxSize: 8_000_000 });

  return async (token) => {
    const known = passed.get(token);
    if (known && known.key === (await known.currentKey()) && Date.now() < known.expiresAtMs) return;

    const getKey = keysFor(token);
    const { payload, protectedHeader, key } = await jwtVerify(token, getKey, options);
    // The header alone picks a key.
    const currentKey = () => getKey(protectedHeader, { payload: '', signature: '' });
    const expiresAtMs = 1000 * Math.floor((payload.exp ?? 0) + options.clockTolerance);
    passed.set(token, { key, currentKey, expiresAtMs }, { size: token.length });
  };
}
