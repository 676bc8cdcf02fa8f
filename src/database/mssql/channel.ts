import { propertyOf } from '../../values/property.js';
import type { Message, SentSet } from '../database.js';
import {
  createRequest,
  type DriverConnection,
  encodingOf,
  readNextReply,
  sendRequestsWhole,
  tedious,
} from './driver.js';
import { readThroughEvents } from './public-reader.js';
import { StaleHandleWatcher } from './stale-handle.js';
import { ReplyReader, type ReplySink } from './wire/reply-reader.js';

/** The driver carries only these three exactly, so every value travels as one of them. */
export interface Bound {
  name: string;
  type: 'nvarchar' | 'varbinary' | 'int';
  value: string | Buffer | number | null;
}

export interface SqlRequest {
  text: string;
  /** With none, the text is sent as a plain batch, whose transactions and settings outlast it. */
  parameters?: Bound[];
  /** The same text will come again, so it is worth preparing. */
  recurs?: boolean;
}

/** How often a connection has sent a text, and the server's handle for it once it is prepared. */
interface History {
  uses: number;
  handle?: number;
}

/** The server answered with an error. The connection is still good. */
export class ServerError extends Error {}

/** A text that a connection sends this often is prepared, in the same round trip as it runs. */
const prepareAfter = 10;
const mostTexts = 200;

const channels = new WeakMap<DriverConnection, Channel>();

/** Sends requests on one connection, one at a time. */
export class Channel {
  /** Whether replies are read by our own reader. */
  exact = true;
  /** Whether a text that recurs is prepared. */
  prepares = true;
  /** A procedure has run since the login or the last reset. */
  isUsed = false;
  readonly #texts = new Map<string, History>();

  private constructor(readonly driverConnection: DriverConnection) {
    sendRequestsWhole(driverConnection);
  }

  static of(driverConnection: DriverConnection): Channel {
    const channel = channels.get(driverConnection) ?? new Channel(driverConnection);
    channels.set(driverConnection, channel);
    return channel;
  }

  /** The server's errors go to the sink. This rejects only if the connection fails or is cancelled. */
  send(request: SqlRequest, sink: ReplySink): Promise<void> {
    const mayPrepare = request.recurs && this.exact && this.prepares;
    const history = mayPrepare ? this.#noteUse(request) : undefined;
    return history?.handle === undefined
      ? this.#sendOnce(request, sink, history)
      : this.#sendPrepared(request, sink, history);
  }

  /** If the server refuses the handle, nothing has run, so the text is prepared again. */
  async #sendPrepared(request: SqlRequest, sink: ReplySink, history: History): Promise<void> {
    const watcher = new StaleHandleWatcher(sink, history.handle);
    await this.#sendOnce(request, watcher, history);
    if (!watcher.isStale) return;
    history.handle = undefined;
    await this.#sendOnce(request, sink, history);
  }

  #sendOnce({ text, parameters }: SqlRequest, sink: ReplySink, history?: History): Promise<void> {
    const { driverConnection } = this;
    const isHot = history !== undefined && history.uses > prepareAfter;
    const reader = new ReplyReader(sink, encodingOf);

    return new Promise((resolve, reject) => {
      const procedure = history?.handle === undefined ? 'sp_prepexec' : 'sp_execute';
      const request = createRequest(isHot ? procedure : text, (error) => {
        stopListening?.();
        if (history && typeof reader.returnValue === 'number') history.handle ??= reader.returnValue;
        if (error && !isFromServer(error)) reject(error);
        else resolve();
      });
      const stopListening = this.exact ? undefined : readThroughEvents(driverConnection, request, sink);
      if (this.exact) {
        readNextReply(driverConnection, reader, (error) => {
          reject(error);
          driverConnection.close();
        });
      }

      const { Int, NVarChar, VarBinary } = tedious().TYPES;
      if (isHot && history.handle !== undefined) request.addParameter('', Int, history.handle);
      else if (isHot) {
        request.addOutputParameter('', Int);
        // Babelfish refuses an empty list of declarations.
        request.addParameter('', NVarChar, declarationsOf(parameters) || null);
        request.addParameter('', NVarChar, text);
      }
      for (const parameter of parameters ?? []) {
        const type = { int: Int, nvarchar: NVarChar, varbinary: VarBinary }[parameter.type];
        // A prepared text takes its values by position.
        request.addParameter(isHot ? '' : parameter.name, type, parameter.value, {
          length: lengthOf(parameter),
        });
      }
      if (isHot) driverConnection.callProcedure(request);
      else if (parameters) driverConnection.execSql(request);
      else driverConnection.execSqlBatch(request);
    });
  }

  /** Rejects with a ServerError for the server's first error. */
  async query(request: SqlRequest): Promise<SentSet[]> {
    const sets: SentSet[] = [];
    const errors: Message[] = [];
    await this.send(request, {
      columns: (columns) => sets.push({ columns, rows: [] }),
      row: (cells) => sets.at(-1)?.rows.push(cells),
      error: (error) => errors.push(error),
      done() {},
      info() {},
    });
    if (errors[0]) throw new ServerError(errors[0].text, { cause: errors[0] });
    return sets;
  }

  /** Puts the session back as it was after login. The server forgets what was prepared. */
  reset(): Promise<void> {
    this.#texts.clear();
    this.isUsed = false;
    return new Promise((resolve, reject) =>
      this.driverConnection.reset((error) => (error ? reject(error) : resolve())),
    );
  }

  #noteUse({ text, parameters }: SqlRequest): History {
    const key = `${declarationsOf(parameters)}\n${text}`;
    const history = this.#texts.get(key) ?? { uses: 0 };
    if (history.uses++ === 0 && this.#texts.size < mostTexts) this.#texts.set(key, history);
    return history;
  }
}

/** Two sizes only, so that the server keeps few plans for a text. */
function lengthOf({ type, value }: Bound): number | undefined {
  if (type === 'int') return undefined;
  return typeof value === 'number' || (value?.length ?? 0) <= 4000 ? 4000 : Infinity;
}

function declarationsOf(parameters: Bound[] = []): string {
  return parameters.map(declare).join();
}

export function declare(parameter: Bound): string {
  const length = lengthOf(parameter);
  return `@${parameter.name} ${parameter.type}${length ? `(${length === Infinity ? 'max' : length})` : ''}`;
}

function isFromServer(error: Error): boolean {
  return error instanceof AggregateError || propertyOf(error, 'number') !== undefined;
}
