// Reads a caller's claims, for parameters and for the database's session context.
import type { AuthConfig } from '../config/config.js';
import type { SessionContext } from '../database/session-context.js';
import { Failure } from '../failure.js';
import type { Context } from './context.js';

/** Who is calling. */
export class Identity {
  #key?: string;
  #sessionContext?: SessionContext;

  constructor(
    private readonly claims?: Context['claims'],
    private readonly auth?: AuthConfig,
  ) {}

  get isAnonymous(): boolean {
    return !this.claims;
  }

  /** The same text for callers whose claims are the same, and for no others. */
  get key(): string {
    this.#key ??= this.claims ? JSON.stringify(this.claims, withBigIntsAsText) : '';
    return this.#key;
  }

  /** What each of its calls sets on the database's session. Throws for a claim that can't be sent exactly. */
  get sessionContext(): SessionContext {
    this.#sessionContext ??= Object.entries(this.auth?.sessionContext ?? {}).map(([key, name]) => [
      key,
      claimAsText(name, this.claim(name)),
    ]);
    return this.#sessionContext;
  }

  /** `org.id` is the claim of that name, or else `id` within `org`. A key at any level can itself have dots. */
  claim(name: string): unknown {
    return findClaim(this.claims, name.split('.'));
  }

  /** `field` is the field that needs it. */
  requireClaim(name: string, field: string): unknown {
    const value = this.claim(name);
    if (value !== undefined && value !== null) return value;
    if (this.isAnonymous) throw new Failure('UNAUTHENTICATED', `${field} needs a token.`);
    throw new Failure('FORBIDDEN', `${field} needs the claim ${name}, which the token does not have.`);
  }
}

function findClaim(holder: unknown, parts: string[]): unknown {
  if (parts.length === 0) return holder;
  if (typeof holder !== 'object' || holder === null) return undefined;
  for (let taken = parts.length; taken > 0; taken--) {
    const name = parts.slice(0, taken).join('.');
    if (!Object.hasOwn(holder, name)) continue;
    const found = findClaim(Reflect.get(holder, name), parts.slice(taken));
    if (found !== undefined && found !== null) return found;
  }
  return undefined;
}

export function withBigIntsAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}

function claimAsText(name: string, value: unknown): string | null {
  if (value === undefined) return null;
  if (typeof value === 'string' || typeof value === 'bigint') return String(value);
  return JSON.stringify(value, (key, part: unknown) => {
    // A token's long numbers arrive as text. This one came from a host that may already have rounded it.
    if (typeof part === 'number' && Math.abs(part) > Number.MAX_SAFE_INTEGER) {
      throw new Failure('FORBIDDEN', `The claim ${name} is too large a number to be exact. Give it as text.`);
    }
    return withBigIntsAsText(key, part);
  });
}
