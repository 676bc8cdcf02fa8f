// All that procql needs of the driver beyond its documented API is in this file.
//
// The driver reads decimals as doubles and drops offsets, so we replace its reply reader, on our own
// connections only. Each pool checks that this works before it is used; if not, public-reader.ts steps in.
import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import type mssql from 'mssql';
// @ts-expect-error It has no types.
import udt from 'mssql/lib/udt.js';
import type * as Tedious from 'tedious';
import type { ReplyReader } from './wire/reply-reader.js';
import type { EncodingOf } from './wire/type-info.js';

// Each module is named in plain words, so that a bundler finds it. We ask for the same versions of tedious as mssql does.
async function importDriver() {
  return {
    mssql: (await import('mssql')).default,
    tedious: await import('tedious'),
    Collation: (await import('tedious/lib/collation.js')).Collation,
  };
}

let loaded: Awaited<ReturnType<typeof importDriver>> | undefined;

/** The driver is slow to load, so it waits for the first pool. */
export async function loadDriver() {
  loaded ??= await importDriver();
  return loaded;
}

function driver() {
  if (!loaded) throw new TypeError('The driver is used before loadDriver().');
  return loaded;
}

export const tedious = (): typeof Tedious => driver().tedious;

export type DriverConnection = Tedious.Connection;

/** mssql's own requests use these to take a tedious connection from the pool. */
export interface DriverPool extends mssql.ConnectionPool {
  acquire(requester: object): Promise<DriverConnection>;
  release(connection: DriverConnection): void;
  /** Opens a connection, which the pool doesn't yet hold. */
  _poolCreate(): Promise<DriverConnection>;
}

async function newPool(config: mssql.config): Promise<DriverPool> {
  const { ConnectionPool } = (await loadDriver()).mssql;
  const pool = new ConnectionPool({ ...config }) as DriverPool;
  // Without a listener, a lost connection ends the process. The call that used it gets the error.
  return pool.on('error', () => {});
}

/** mssql's pool, filled by `connect`. */
export async function createPool(config: mssql.config, connect: () => Promise<DriverConnection>) {
  return Object.assign(await newPool(config), { _poolCreate: connect });
}

/** One connection, made as mssql makes them, so that all of its config has effect. */
export async function openConnection(config: mssql.config): Promise<DriverConnection> {
  return (await newPool(config))._poolCreate();
}

export const encodingOf: EncodingOf = (collation) => driver().Collation.fromBuffer(collation).codepage;

type CreateParser = (message: Readable, handler: unknown) => EventEmitter;

/** Has `reader` read the next reply on this connection. A reply that can't be read goes to `fail`. */
export function readNextReply(
  connection: DriverConnection,
  reader: ReplyReader,
  fail: (error: unknown) => void,
): void {
  const hooks = connection as unknown as { createTokenStreamParser: CreateParser };
  const original: CreateParser = Object.getPrototypeOf(connection).createTokenStreamParser;

  const createParser: CreateParser = (message, handler) => {
    hooks.createTokenStreamParser = original;
    const parser = new EventEmitter();
    const guarded = (step: (chunk: Buffer) => void) => (chunk: Buffer) => {
      try {
        step(chunk);
      } catch (error) {
        message.removeAllListeners('data');
        fail(error);
      }
    };
    const end = () => {
      // The driver keeps its last message, whose listeners would keep every row of the reply.
      message.removeAllListeners('data');
      reader.end();
      const { environmentChanges } = reader;
      if (environmentChanges.length === 0) parser.emit('end');
      else
        original
          .call(connection, Readable.from(environmentChanges), handler)
          .on('error', fail)
          .on('end', () => parser.emit('end'));
    };
    message
      .on(
        'data',
        guarded((chunk) => reader.write(chunk)),
      )
      .once('end', guarded(end));
    return parser;
  };
  // V8 takes a function that is written straight into a property to be long-lived, and with it all that it reaches.
  hooks.createTokenStreamParser = createParser;
}

type OnEnd = (error?: Error | null) => void;

/**
 * A request that forgets `onEnd` once it has called it. The stream that sends a request outlives it, until a full
 * collection, and would keep all that `onEnd` can reach.
 */
export function createRequest(textOrProcedure: string, onEnd: OnEnd | undefined): Tedious.Request {
  return new (tedious().Request)(textOrProcedure, (error) => {
    onEnd?.(error);
    onEnd = undefined;
  });
}

/** tedious 19 streams a request in four pieces for each parameter, which costs more than all the rest of sending it. */
export function sendRequestsWhole(connection: DriverConnection): void {
  const { makeRequest } = connection;
  function* joined(pieces: Iterable<Buffer>) {
    yield Buffer.concat([...pieces]);
  }
  connection.makeRequest = (request, type, payload, ...rest) => {
    const whole = Symbol.iterator in payload ? joined(payload) : payload;
    makeRequest.call(connection, request, type, whole, ...rest);
  };
}

/** Where a server says that it has no TLS, tedious 19 would go on and send the password in the clear. */
export function refusePlainLogin(connection: DriverConnection): void {
  const { ConnectionError } = tedious();
  let isSecure = false;
  connection.on('secure', () => {
    isSecure = true;
  });
  const sendLogin = connection.sendLogin7Packet;
  connection.sendLogin7Packet = () => {
    if (!isSecure) throw new ConnectionError('it offers no encryption', 'ENOTLS');
    // A redirect or a retry opens a new socket.
    isSecure = false;
    sendLogin.call(connection);
  };
}

/** Names the language in the login alone. tedious would also put it in SQL, unquoted. */
export function sendLanguage(connection: DriverConnection, language: string): void {
  const { options } = connection.config;
  const sendLogin = connection.sendLogin7Packet;
  connection.sendLogin7Packet = () => {
    const configured = options.language;
    options.language = language;
    sendLogin.call(connection);
    options.language = configured;
  };
}

/** `certificateNameFor` gives the name that the new host's certificate must have, or throws to end the login. */
export function onRedirect(connection: DriverConnection, certificateNameFor: (host: string) => string): void {
  (connection as EventEmitter).on('rerouting', () => {
    connection.config.options.serverName = certificateNameFor(
      connection.routingData?.server ?? connection.config.server,
    );
  });
}

/** Tells of the token service that the server names in an Entra login, which tedious keeps to itself. */
export function onTokenService(connection: DriverConnection, listener: (url?: string) => void): void {
  type Handler = { onFedAuthInfo(token: { stsurl?: string }): void };
  const hooks = connection as unknown as { createTokenStreamParser: CreateParser };
  const original = hooks.createTokenStreamParser;
  hooks.createTokenStreamParser = (message, unknownHandler) => {
    const handler = unknownHandler as Handler;
    const { onFedAuthInfo } = handler;
    handler.onFedAuthInfo = (token) => {
      listener(token.stsurl);
      onFedAuthInfo.call(handler, token);
    };
    return original.call(connection, message, handler);
  };
  connection.once('connect', () => {
    hooks.createTokenStreamParser = original;
  });
}

export type SpatialType = 'geography' | 'geometry';

export interface SpatialParts {
  srid: number;
  /** A geography's points have `lat` and `lng`. */
  points: { x: number; y: number; lat?: number; lng?: number; z: number | null; m: number | null }[];
  figures: { attribute: number; pointOffset: number }[];
  shapes: { parentOffset: number; figureOffset: number; type: number }[];
  segments: { type: number }[];
}

/** mssql's own reader of a spatial value's bytes. */
export function readSpatial(bytes: Buffer, type: SpatialType): SpatialParts | null {
  return udt.PARSERS[type](bytes);
}
