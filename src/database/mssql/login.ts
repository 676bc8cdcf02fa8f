import { setTimeout as sleep } from 'node:timers/promises';
import { propertyOf } from '../../values/property.js';
import type { DriverConfig } from './connection-string.js';
import type { DriverConnection } from './driver.js';
import { ApplicationTokens, type EntraApplication } from './entra.js';
import { attemptLogin, RefusedLogin } from './login-attempt.js';
import type { Address } from './settings/address.js';

export interface LoginSettings {
  /** Undefined leaves the login's default language. */
  language?: string;
  /** The other server of a mirrored pair. */
  partner?: Address;
  /** What the password is if the string was written for another client. */
  otherPassword?: string;
  retryCount?: number;
  retryIntervalSeconds?: number;
  application?: EntraApplication;
  warn(message: string): void;
}

/** The database is resuming, moving or busy. With `cannotOpen`, these are the errors that SqlClient retries. */
const unavailable = [10928, 10929, 40020, 40143, 40166, 40197, 40501, 40540, 40613, 42108, 42109];
/** It comes during a failover, but far more often of a misspelt name, so it is not worth a long wait. */
const cannotOpen = 4060;
const loginFailed = 18456;

/** A minute in all, which is how long Azure says that a paused database may take to resume. */
const patientDelaysMs = [250, 500, 1000, 2000, 4000, ...Array<number>(11).fill(5000)];
const briefDelaysMs = [250, 500];

/** Opens connections for one pool, and remembers which server, password and encryption worked. */
export class Login {
  #addresses: Address[];
  #passwords: (string | undefined)[];
  #encrypt: boolean | string | undefined;
  #isWaiting = false;
  readonly #tokens?: ApplicationTokens;
  readonly #closing = new AbortController();

  constructor(private readonly config: DriverConfig) {
    const { password, options, login } = config;
    this.#addresses = addressesOf(config);
    this.#passwords = [...new Set([password, login.otherPassword ?? password])];
    this.#encrypt = options?.encrypt;
    this.#tokens = login.application && new ApplicationTokens(login.application);
  }

  async connect(): Promise<DriverConnection> {
    for (let retries = 0; ; retries++) {
      try {
        const connection = await this.#onAnyServer();
        this.#isWaiting = false;
        return connection;
      } catch (error) {
        if (!(error instanceof RefusedLogin)) throw error;
        const delayMs = retryDelaysMs(error, this.config.login)[retries];
        if (delayMs === undefined) throw error;
        if (error.has(...unavailable) && !this.#isWaiting) {
          this.#isWaiting = true;
          this.config.login.warn(`Waiting for the database. It says: ${error.message}`);
        }
        await sleep(delayMs, undefined, { signal: this.#closing.signal }).catch(() => Promise.reject(error));
      }
    }
  }

  /** Ends any wait between attempts. */
  close(): void {
    this.#closing.abort();
  }

  async #onAnyServer(): Promise<DriverConnection> {
    const failures: unknown[] = [];
    for (const address of this.#addresses) {
      try {
        const connection = await this.#withAnyPassword(address);
        this.#addresses = withFirst(address, this.#addresses);
        return connection;
      } catch (error) {
        if (isWrongPassword(error)) throw error;
        failures.push(error);
      }
    }
    // If one server of a pair refused the login and the other was silent, the refusal is the better error.
    throw failures.find((error) => error instanceof RefusedLogin) ?? failures[0];
  }

  async #withAnyPassword(address: Address): Promise<DriverConnection> {
    let failure: unknown;
    for (const password of this.#passwords) {
      try {
        const connection = await this.#attempt(address, password);
        this.#passwords = [password];
        return connection;
      } catch (error) {
        if (!isWrongPassword(error)) throw error;
        failure = error;
      }
    }
    throw failure;
  }

  async #attempt(address: Address, password?: string): Promise<DriverConnection> {
    const { server, port, instanceName } = address;
    const { options, connectionTimeout = 15_000 } = this.config;
    const encrypt = this.#encrypt;
    const config = {
      ...this.config,
      server,
      port,
      password,
      // A server that is silent must leave its partner some time.
      connectionTimeout: connectionTimeout / this.#addresses.length,
      options: { ...options, instanceName, encrypt },
    };
    try {
      return await attemptLogin(config as DriverConfig, this.#tokens);
    } catch (error) {
      // To Microsoft's clients, Encrypt=False means "unless the server insists".
      if (encrypt || propertyOf(error, 'code') !== 'EENCRYPT') throw error;
      this.#encrypt = true;
      return this.#attempt(address, password);
    }
  }
}

export function addressesOf({ server, port, options, login }: DriverConfig): Address[] {
  return [{ server, port, instanceName: options?.instanceName }, login.partner ?? []].flat();
}

function retryDelaysMs(refusal: RefusedLogin, { retryCount, retryIntervalSeconds }: LoginSettings): number[] {
  if (!refusal.has(cannotOpen, ...unavailable)) return [];
  if (retryCount === undefined && retryIntervalSeconds === undefined) {
    return refusal.has(...unavailable) ? patientDelaysMs : briefDelaysMs;
  }
  // The defaults and the most are SqlClient's.
  return Array(Math.min(retryCount ?? 1, 255)).fill(1000 * Math.min(retryIntervalSeconds ?? 10, 60));
}

/** Any other refusal has a message of its own before this one. */
function isWrongPassword(error: unknown): boolean {
  return error instanceof RefusedLogin && error.reasons.every(({ number }) => number === loginFailed);
}

function withFirst<Item>(first: Item, items: Item[]): Item[] {
  return [first, ...items.filter((item) => item !== first)];
}
