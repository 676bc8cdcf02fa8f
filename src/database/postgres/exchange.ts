import pg, { type FieldDef, type PoolClient } from 'pg';
import type { Message, SentColumn } from '../database.js';
import type { Statement } from './statements.js';
import { decoderOf, dialect, typeOfOid } from './types.js';

export interface Reply {
  columns: SentColumn[];
  messages: Message[];
  error?: pg.DatabaseError;
}

/** Takes a row of the last statement, and its size. Returns false to read no more. */
export type TakeRow = (cells: unknown[], bytes: number) => boolean;

interface Shape {
  columns: SentColumn[];
  decoders: ReturnType<typeof decoderOf>[];
}

let nextName = 0;
const shapes = new Map<string, Shape>();
const preparedNames = new WeakMap<PoolClient, Map<string, string>>();

function shapeOf(fields: FieldDef[]): Shape {
  let key = '';
  for (const { name, dataTypeID } of fields) key += `${name}\0${dataTypeID}\0`;
  const known = shapes.get(key);
  if (known) return known;
  const columns = fields.map(({ name, dataTypeID }) => {
    const type = typeOfOid(dataTypeID);
    return { name, type, scalar: dialect.scalarOf(type) };
  });
  const shape = { columns, decoders: columns.map(({ type }) => decoderOf(type)) };
  if (shapes.size >= 5000) shapes.clear();
  shapes.set(key, shape);
  return shape;
}

/**
 * Sends statements in one round trip, as one transaction, and streams the last one's rows. pg's own
 * queries take a round trip each, so this uses its interface for custom ones. Rejects if the connection fails.
 */
export function exchange(
  client: PoolClient,
  statements: Statement[],
  takeRow: TakeRow = () => true,
): Promise<Reply> {
  const prepared = preparedNames.get(client) ?? new Map<string, string>();
  preparedNames.set(client, prepared);
  const reply: Reply = { columns: [], messages: [] };
  const onNotice = ({ message = '' }) =>
    reply.messages.push({ text: message, number: 0, severity: 0, state: 1 });
  const fresh = new Map<string, string>();
  let earlier = statements.length - 1;
  let decoders: Shape['decoders'] = [];
  let wanted = true;

  client.on('notice', onNotice);
  return new Promise<Reply>((resolve, reject) => {
    const query = {
      submit(wire: pg.Connection) {
        wire.stream.cork();
        for (const [at, { text, values }] of statements.entries()) {
          // One with no values, such as a FETCH, is not worth keeping.
          const name = prepared.get(text) ?? (values && prepared.size < 1000 ? `procql_${nextName++}` : '');
          if (!prepared.has(text)) wire.parse({ name, text, types: [] }, true);
          if (name) fresh.set(text, name);
          wire.bind({ statement: name, values }, true);
          if (at === earlier) wire.describe({ type: 'P' }, true);
          wire.execute({}, true);
        }
        wire.sync();
        wire.stream.uncork();
      },
      handleRowDescription({ fields }: { fields: FieldDef[] }) {
        ({ columns: reply.columns, decoders } = shapeOf(fields));
      },
      handleDataRow({ fields: cells, length }: { fields: unknown[]; length: number }) {
        if (earlier > 0 || !wanted) return;
        for (let at = 0; at < cells.length; at++) {
          const decode = decoders[at];
          if (decode && cells[at] !== null) cells[at] = decode(cells[at] as string);
        }
        wanted = takeRow(cells, length);
        if (!wanted) resolve(reply);
      },
      handleCommandComplete: () => earlier--,
      handleError(error: Error) {
        // Classes 08 and 57P end the session, as any FATAL does.
        const isFatal =
          !(error instanceof pg.DatabaseError) ||
          /^(08|57P)/.test(error.code ?? '') ||
          error.severity === 'FATAL';
        if (isFatal) return reject(error);
        // Which statements were prepared is not known now, so they are dropped.
        for (const [text, name] of fresh)
          if (!prepared.has(text)) client.connection.close({ type: 'S', name }, true);
        resolve({ ...reply, error });
      },
      handleReadyForQuery() {
        for (const [text, name] of fresh) prepared.set(text, name);
        resolve(reply);
      },
    };
    client.query(query);
  }).finally(() => client.off('notice', onNotice));
}
