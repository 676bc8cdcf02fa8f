import mssql from 'mssql';
import { Channel } from './channel.js';
import { type LinkPool, refusePlainLogin } from './driver.js';

/** What a server showed of itself on the first connection. */
export interface Server {
  /** Our own reader works with this driver. */
  exact: boolean;
  isBabelfish: boolean;
  countsCodePoints: boolean;
}

export interface Lease {
  channel: Channel;
  server: Server;
  /** With `close`, the connection is not used again. */
  release(close?: boolean): void;
}

const loopback = /^(localhost|127(\.\d+){3}|::1)$/i;

const probe = {
  text: "SELECT CAST('9007199254740993.1' AS decimal(38,1)), CHARINDEX('Babelfish', @@VERSION), LEN(N'😀')",
};

/** mssql's pool, opened on first use, and again after a failure. */
export class Pool {
  readonly #pool: LinkPool;
  #opening?: Promise<Server>;

  constructor(config: mssql.config) {
    const needsTls = config.options?.encrypt === true && !loopback.test(config.server);
    const beforeConnect: mssql.config['beforeConnect'] = (link) => {
      if (needsTls) refusePlainLogin(link);
      config.beforeConnect?.(link);
    };
    this.#pool = new mssql.ConnectionPool({ ...config, beforeConnect }) as LinkPool;
    // Without a listener, a lost connection ends the process. The call that used it gets the error.
    this.#pool.on('error', () => {});
  }

  async lease(): Promise<Lease> {
    this.#opening ??= this.#open().catch((error) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#lease(await this.#opening);
  }

  /** For work of our own, which has `timeoutMs` to finish. */
  async use<Result>(work: (lease: Lease) => Promise<Result>, timeoutMs = 120_000): Promise<Result> {
    return within(await this.lease(), work, timeoutMs);
  }

  async close(): Promise<void> {
    await this.#opening?.catch(() => {});
    await this.#pool.close();
  }

  async #lease(server: Server): Promise<Lease> {
    const link = await this.#pool.acquire(this.#pool);
    const channel = Channel.of(link);
    channel.exact = server.exact;
    const release = (close = false) => {
      if (close) link.close();
      this.#pool.release(link);
    };
    return { channel, server, release };
  }

  async #open(): Promise<Server> {
    await this.#pool.connect();
    const ask = async (exact: boolean) => {
      const lease = await this.#lease({ exact, isBabelfish: false, countsCodePoints: false });
      const [set] = await within(lease, ({ channel }) => channel.query(probe), 15_000);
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
}

async function within<Result>(lease: Lease, work: (lease: Lease) => Promise<Result>, timeoutMs: number) {
  const timer = setTimeout(() => lease.channel.link.close(), timeoutMs);
  try {
    return await work(lease);
  } finally {
    clearTimeout(timer);
    lease.release();
  }
}
