import { Channel } from './channel.js';
import type { DriverConfig } from './connection-string.js';
import { createPool, type DriverPool } from './driver.js';
import { Login } from './login.js';

/** What a server showed of itself on the first connection. */
export interface ServerTraits {
  /** Our own reader works with this driver. */
  exact: boolean;
  isBabelfish: boolean;
  countsCodePoints: boolean;
}

export interface Lease {
  channel: Channel;
  server: ServerTraits;
  /** With `close`, the connection is not used again. */
  release(close?: boolean): void;
}

const traitsQuery = {
  text: "SELECT CAST('9007199254740993.1' AS decimal(38,1)), CHARINDEX('Babelfish', @@VERSION), LEN(N'😀')",
};

/** mssql's pool, loaded and opened on first use, and opened again after a failure. */
export class Pool {
  #pool?: DriverPool;
  #opening?: Promise<[DriverPool, ServerTraits]>;
  #closed = false;
  /** Leases that are held, or waited for. */
  #demand = 0;
  readonly #login: Login;

  constructor(
    private readonly config: DriverConfig,
    /** Whether SQL that is sent often is prepared. */
    private readonly prepares = true,
  ) {
    this.#login = new Login(config);
  }

  /** Whether the next lease would have to wait for another to end. */
  get isFull(): boolean {
    return this.#demand >= this.config.pool.max;
  }

  countConnections(): { used: number; idle: number } {
    return { used: this.#pool?.borrowed ?? 0, idle: this.#pool?.available ?? 0 };
  }

  async lease(): Promise<Lease> {
    this.#demand++;
    try {
      const { channel, server, release } = await leaseFrom(...(await this.#opened()));
      channel.prepares = this.prepares;
      const end = (close?: boolean) => {
        this.#demand--;
        release(close);
      };
      return { channel, server, release: end };
    } catch (error) {
      this.#demand--;
      throw error;
    }
  }

  #opened(): Promise<[DriverPool, ServerTraits]> {
    if (this.#closed) throw new Error('the pool is closed');
    this.#opening ??= this.#open().catch((error) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#opening;
  }

  /** For work of our own, which has `timeoutMs` to finish. */
  async use<Result>(work: (lease: Lease) => Promise<Result>, timeoutMs = 120_000): Promise<Result> {
    return within(await this.lease(), work, timeoutMs);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#login.close();
    await this.#opening?.catch(() => {});
    await this.#pool?.close();
  }

  async #open(): Promise<[DriverPool, ServerTraits]> {
    this.#pool ??= await createPool(this.config, () => this.#login.connect());
    await this.#pool.connect();
    return [this.#pool, await learnServer(this.#pool)];
  }
}

async function leaseFrom(pool: DriverPool, server: ServerTraits): Promise<Lease> {
  const connection = await pool.acquire(pool);
  const channel = Channel.of(connection);
  channel.exact = server.exact;
  const release = (close = false) => {
    if (close) connection.close();
    pool.release(connection);
  };
  return { channel, server, release };
}

async function learnServer(pool: DriverPool): Promise<ServerTraits> {
  const ask = async (exact: boolean) => {
    const lease = await leaseFrom(pool, { exact, isBabelfish: false, countsCodePoints: false });
    const [set] = await within(lease, ({ channel }) => channel.query(traitsQuery), 15_000);
    return set?.rows[0] ?? [];
  };
  // A fault of the network's has a code, and is no verdict on the driver.
  const answer = await ask(true).catch((error) => (error.code ? Promise.reject(error) : []));
  const exact = answer[0] === '9007199254740993.1';
  const [, babelfishAt, emojiLength] = exact ? answer : await ask(false);
  if (!exact) {
    process.emitWarning(
      'procql cannot read decimals, dates and times exactly with this version of tedious, so they are errors.',
    );
  }
  return { exact, isBabelfish: Number(babelfishAt) > 0, countsCodePoints: Number(emojiLength) === 1 };
}

async function within<Result>(lease: Lease, work: (lease: Lease) => Promise<Result>, timeoutMs: number) {
  const timer = setTimeout(() => lease.channel.driverConnection.close(), timeoutMs);
  try {
    return await work(lease);
  } finally {
    clearTimeout(timer);
    lease.release();
  }
}
