import type * as Tedious from 'tedious';
import { shortestReal } from '../../values/checks.js';
import type { ScalarName } from '../../values/values.js';
import type { Message, SentColumn } from '../database.js';
import type { DriverConnection } from './driver.js';
import { scalarOf } from './types.js';
import type { ReplySink } from './wire/reply-reader.js';

interface DriverColumn {
  colName: string;
  type: { name: string };
  dataLength?: number;
  udtInfo?: { typeName: string };
}

const aliases: Record<string, string> = {
  intn8: 'bigint',
  floatn4: 'real',
  variant: 'sql_variant',
};

const inexact = new Error('This version of the driver cannot read the value exactly. Upgrade procql.');

const exactScalars: Partial<Record<ScalarName, (value: never, type: string) => unknown>> = {
  Boolean: (value) => value,
  Int: (value) => value,
  BigInt: (value) => value,
  // The driver gives U+FFFD for a byte that it has no character for.
  String: (value: string, type) =>
    /^(char|varchar|text)$/.test(type) && value.includes('\ufffd') ? inexact : value,
  Float: (value: number, type) => (type === 'real' ? shortestReal(value) : value),
  UUID: (value: string) => value.toLowerCase(),
  Base64: (value: Buffer) => value.toString('base64'),
};

/**
 * Reads a reply through the driver's documented events. A value that the driver may have changed
 * becomes an error. The function returned stops listening.
 */
export function readThroughEvents(
  connection: DriverConnection,
  request: Tedious.Request,
  sink: ReplySink,
): () => void {
  let columns: SentColumn[] = [];
  request.on('columnMetadata', (described) => {
    columns = (described as DriverColumn[]).map(({ colName, type, dataLength, udtInfo }) => {
      const name = type.name.toLowerCase();
      const spelled =
        udtInfo?.typeName ?? aliases[`${name}${dataLength}`] ?? aliases[name] ?? name.replace(/n$/, '');
      return { name: colName, type: spelled, scalar: scalarOf(spelled) };
    });
    sink.columns(columns);
  });
  request.on('row', (sent: { value: never }[]) => {
    const cells = columns.map(({ scalar, type }, at) => {
      const value = sent[at]?.value;
      return value === null || value === undefined ? null : (exactScalars[scalar]?.(value, type) ?? inexact);
    });
    if (!sink.stopped) sink.row(cells, cells.join().length);
  });
  request.on('done', (count) => sink.done(count)).on('doneInProc', (count) => sink.done(count));

  const messageOf = (token: { message: string; number: number; class: number; state: number }): Message => {
    return { text: token.message, number: token.number, severity: token.class, state: token.state };
  };
  const onInfo = (token: Parameters<typeof messageOf>[0]) => sink.info(messageOf(token));
  const onError = (token: Parameters<typeof messageOf>[0]) => sink.error(messageOf(token));
  connection.on('infoMessage', onInfo).on('errorMessage', onError);
  return () => connection.off('infoMessage', onInfo).off('errorMessage', onError);
}
