// The five spare bytes of code page 1252 are as SQL Server 2025 gave them in mirek/msduck's capture
// (that repository's bulk-character-cp1252-reference.md). The replies here are built on that.
import { expect, test } from 'vitest';
import { decodeText } from '../../src/database/mssql/code-pages.js';
import { createDialect } from '../../src/database/mssql/types.js';
import { startApi } from '../support/api.js';
import { catalogOf, columns, done, hex, returned, row, startScriptedServer } from '../support/scripted.js';

test('the bytes that code page 1252 has no character for arrive as control characters', async () => {
  const { url } = await startScriptedServer((request) =>
    request.includes('Work')
      ? [
          columns({ text: hex('a7 0900 0904d00034') }),
          row(hex('0700 80 81 8d 8f 90 9d e9')),
          done(),
          returned(request),
        ]
      : [],
  );
  const api = await startApi(
    { include: ['*'], database: { url } },
    { catalog: catalogOf({ text: 'varchar(9)' }) },
  );
  expect(await api.data('{ work { text } }')).toEqual({ work: [{ text: '€\x81\x8d\x8f\x90\x9dé' }] });
});

test('every byte of code page 1252 is read as a character of its own, which can be sent back', () => {
  const text = decodeText(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), 'CP1252');
  const { misfit } = createDialect({ codePage: 1252 });
  expect(new Set(text).size).toBe(256);
  expect(misfit(text, 'varchar(256)')).toBeUndefined();
  expect(misfit('\x80', 'varchar(256)')).toBe("it holds a character that the database's code page lacks");
});

test.for([
  ['utf-8', 'efbbbf efbfbd', '\ufeff\ufffd'],
  ['utf-8', 'c3 28', undefined],
  ['CP932', '938c 8b9e', '東京'],
  ['CP932', '938c 8b', undefined],
  ['CP1253', 'aa', undefined],
])('in %s, the bytes %s are %j', ([encoding, bytes, text]) =>
  expect(decodeText(hex(bytes), encoding)).toBe(text),
);
