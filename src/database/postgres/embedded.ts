import { Duplex } from 'node:stream';
import { PGlite } from '@electric-sql/pglite';
import type { Database } from '../database.js';
import { postgresDatabase } from './database.js';

const terminate = 'X'.charCodeAt(0);

/**
 * An embedded PostgreSQL, in memory, that has run these scripts.
 * PGlite speaks PostgreSQL's protocol, so `pg` drives it through a stream, as it would a server.
 */
export async function openEmbedded(scripts: string[], prepare = true): Promise<Database> {
  const engine = await PGlite.create();
  await engine.exec("set timezone = 'UTC'");
  for (const script of scripts) await engine.exec(script);

  function createSocket() {
    const socket = new Duplex({
      read() {},
      writev(chunks, done) {
        const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
        if (bytes[0] === terminate) return done();
        // execProtocolRaw would keep every message of every reply. Each piece here is a view of memory that is reused.
        const pieces: Buffer[] = [];
        const onRawData = (piece: Uint8Array) => void pieces.push(Buffer.from(piece));
        engine.execProtocolRawStream(bytes, { onRawData }).then(() => {
          socket.push(Buffer.concat(pieces));
          done();
        }, done);
      },
      final: (done) => done(void socket.push(null)),
    });
    // There is one session, which outlives each socket, so a new one must not inherit its state.
    const connect = () => engine.exec('rollback; deallocate all').then(() => socket.emit('connect'));
    return Object.assign(socket, { connect, setNoDelay() {}, ref() {}, unref() {} });
  }

  const config = { stream: createSocket, user: 'postgres', ssl: false, max: 1, idleTimeoutMillis: 0 };
  // It runs on our own thread, so a call has always ended by the time that it could be interrupted.
  const database = postgresDatabase(config, {
    address: 'embedded PostgreSQL',
    prepare,
    interrupt: async () => {},
    hasOneSession: true,
  });
  return { ...database, close: () => database.close().then(() => engine.close()) };
}
