import { setTimeout as sleep } from 'node:timers/promises';
import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import { messageOf } from '../../error-message.js';
import type { Logger } from '../../logger.js';

const freshMs = 10 * 60_000;
/** How long known keys stay good while newer ones can't be fetched. */
const outageMs = 24 * 60 * 60_000;
/** No caller can make us fetch more often than this. */
const spacingMs = 1000;
const retryMs = 10_000;
const fetchTimeoutMs = 5000;

/** No key can be had that might check the token. */
export class KeysUnavailable extends Error {}

/** An issuer's public keys. jose's own remote set forgets them as soon as a refresh fails. */
export class KeySet {
  #keys?: JWTVerifyGetKey;
  #fetchedAt = -Infinity;
  #triedAt = -Infinity;
  /** Why the last fetch failed, if it did. */
  #fault?: string;
  #fetching?: Promise<void>;

  constructor(
    private readonly url: string,
    private readonly logger: Logger,
  ) {}

  readonly getKey: JWTVerifyGetKey = async (header, token) => {
    if (this.#keys && Date.now() - this.#fetchedAt > freshMs) await this.#refresh();
    if (this.#keys && Date.now() - this.#fetchedAt < outageMs) {
      try {
        return await this.#keys(header, token);
      } catch (error) {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      }
    }
    // The issuer may have begun to use a new key.
    await this.#fetch();
    if (this.#fault !== undefined || !this.#keys) throw new KeysUnavailable(this.#fault);
    return this.#keys(header, token);
  };

  /** A key may have been withdrawn, so a request waits a moment for the news, unless the issuer is known to be down. */
  async #refresh(): Promise<void> {
    if (this.#fault === undefined)
      await Promise.race([this.#fetch(), sleep(spacingMs, null, { ref: false })]);
    else if (Date.now() - this.#triedAt > retryMs) void this.#fetch();
  }

  #fetch(): Promise<void> {
    this.#fetching ??= this.#fetchInTurn().finally(() => {
      this.#fetching = undefined;
    });
    return this.#fetching;
  }

  async #fetchInTurn(): Promise<void> {
    const waitMs = this.#triedAt + spacingMs - Date.now();
    if (waitMs > 0) await sleep(Math.min(waitMs, spacingMs));
    this.#triedAt = Date.now();
    try {
      this.#keys = createLocalJWKSet(await fetchKeys(this.url));
      this.#fetchedAt = Date.now();
      this.#fault = undefined;
    } catch (error) {
      this.#fault = messageOf(error instanceof Error ? (error.cause ?? error) : error);
      this.logger.warn(
        { cause: this.#fault },
        'The keys that check tokens cannot be fetched from auth.jwksUrl.',
      );
    }
  }
}

/** The address may be that of an OpenID discovery document, which says where the keys are. */
async function fetchKeys(url: string): Promise<JSONWebKeySet> {
  const document = await fetchJson(url);
  return typeof document.jwks_uri === 'string' ? fetchJson(document.jwks_uri) : document;
}

async function fetchJson(url: string) {
  const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(fetchTimeoutMs) });
  if (response.status !== 200) throw new Error(`it answers with status ${response.status}`);
  return (await response.json()) as JSONWebKeySet & { jwks_uri?: unknown };
}
