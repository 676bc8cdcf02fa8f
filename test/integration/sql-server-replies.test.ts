import mssql from 'mssql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { driverConfig } from '../../src/database/mssql/connection-string.js';
import { encodingOf, loadDriver, readNextReply } from '../../src/database/mssql/driver.js';
import { ReplyReader } from '../../src/database/mssql/wire/reply-reader.js';
import { codesOf, startApi } from '../support/api.js';
import {
  catalogOf,
  columns,
  done,
  hex,
  message,
  resultSet,
  returned,
  row,
  startScriptedServer,
  utf16,
} from '../support/scripted.js';

vi.mock('../../src/database/mssql/driver.js', { spy: true });

async function apiFor(catalog, script) {
  const wire = await startScriptedServer(script);
  return { wire, ...(await startApi({ include: ['*'], database: { url: wire.url } }, { catalog })) };
}

// Each has its type, its TYPE_INFO, its bytes in a row, and the value that clients see.
const samples = {
  clock: ['time(7)', '29 07', '05 071768b719', '03:04:05.1234567'],
  stamp: ['datetime2(7)', '2a 07', '08 ffbf692ac9 dab937', '9999-12-31T23:59:59.9999999'],
  zoned: ['datetimeoffset(7)', '2b 07', '0a 0100000000 46460b 2eff', '2024-01-01T20:30:00.0000001-03:30'],
  money: ['money', '3c', 'ffffff7f ffffffff', '922337203685477.5807'],
  id: [
    'uniqueidentifier',
    '24 10',
    '10 ff19966f868b11d0b42d00c04fc964ff',
    '6f9619ff-8b86-d011-b42d-00c04fc964ff',
  ],
  cyrillic: ['varchar(9)', 'a7 0900 1904d00000', '0300 cce8f0', 'Мир'],
  legacy: ['ntext', '63 feffff7f 0904d00034 01 0100 7400', `10 ${'00'.repeat(24)} 02000000 e900`, 'é'],
  long: [
    'nvarchar(max)',
    'e7 ffff 0904d00034',
    'feffffffffffffff 03000000 3dd800 01000000 de 00000000',
    '😀',
  ],
  node: [
    'hierarchyid',
    `f0 7c03 00 00 0b${utf16('hierarchyid').toString('hex')} 0000`,
    '0100000000000000 01000000 58 00000000',
    'WA==',
  ],
  variant: ['sql_variant', '62 491f0000', '09000000 6a 02 0502 00 cf070000', '-19.99'],
};
const sampled = (part, convert = (value) => value) =>
  Object.fromEntries(Object.entries(samples).map(([name, parts]) => [name, convert(parts[part])]));
const sampleSet = [columns(sampled(1, hex)), row(Object.values(sampled(2, hex))), hex('d2 ff03'), done(2)];
const sampleQuery = `{ work { ${Object.keys(samples)} } }`;

test('types that only SQL Server sends arrive exactly, as do rows with a bitmap of nulls', async () => {
  const api = await apiFor(catalogOf(sampled(0)), (request) =>
    request.includes('Work') ? [sampleSet, returned(request)] : [],
  );
  expect((await api.data(sampleQuery)).work).toEqual([sampled(3), sampled(3, () => null)]);
});

test('a reply reads the same wherever it is split', async () => {
  await loadDriver();
  const reply = Buffer.concat(sampleSet);
  for (let at = 1; at < reply.length; at++) {
    const rows = [];
    const reader = new ReplyReader({ columns() {}, done() {}, row: (cells) => rows.push(cells) }, encodingOf);
    reader.write(reply.subarray(0, at));
    reader.write(reply.subarray(at));
    reader.end();
    expect(rows[0]).toEqual(Object.values(sampled(3)));
  }
});

test("without the driver's internals, a value that might be wrong is an error", async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  vi.mocked(readNextReply).mockImplementation(() => {});
  onTestFinished(() => void vi.resetAllMocks());
  const api = await apiFor(catalogOf(sampled(0)), (request) =>
    request.includes('Work') ? [sampleSet, returned(request)] : [],
  );
  const reply = await api.run('{ work { id cyrillic money zoned } }');
  expect(reply.data.work[0]).toEqual({ id: samples.id[3], cyrillic: 'Мир', money: null, zoned: null });
  expect(codesOf(reply)).toEqual(['INTERNAL_SERVER_ERROR', 'INTERNAL_SERVER_ERROR']);
  expect(warn).toHaveBeenCalledOnce();
});

test('another user of the driver in the process sees no change', async () => {
  const money = [columns({ money: hex('3c') }), row(hex('00000000 dc0c0300')), done(1)];
  const api = await apiFor(catalogOf({ money: 'money' }), (request) => {
    if (request.includes('Work')) return [money, returned(request)];
    return request.includes('theirs') ? money : [];
  });
  expect(await api.data('{ work { money } }')).toEqual({ work: [{ money: '19.9900' }] });
  const pool = await new mssql.ConnectionPool(driverConfig(api.wire.url, { poolSize: 1 })).connect();
  const { recordset } = await pool.query('theirs').finally(() => pool.close());
  expect(recordset[0].money).toBe(19.99);
});

test.for([
  ['jsonArray', 'JSON', ['[{"Id":900719925', '4740993}]'], [{ Id: '9007199254740993' }]],
  ['jsonObject', 'JSON', ['{"Id":', '1}'], { Id: 1 }],
  ['xml', 'XML', ['<a', '/>'], '<a/>'],
])('a document in pieces is joined: %s', async ([format, prefix, pieces, expected]) => {
  const rows = pieces.map((piece) => ({ [`${prefix}_F52E2B61-18A1-11d1-B105-00805F49916B`]: piece }));
  const catalog = catalogOf({}, { resultSets: [{ columns: [], format }] });
  const api = await apiFor(catalog, (request) =>
    request.includes('Work') ? [resultSet(...rows), returned(request)] : [],
  );
  expect(await api.data('{ work }')).toEqual({ work: expected });
});

test.for([
  [547, 'The INSERT statement conflicted with the CHECK constraint "CK_Stock".', 'CHECK'],
  [547, 'The DELETE statement conflicted with the REFERENCE constraint "FK CHECK".', 'FOREIGN_KEY'],
  [2601, "Cannot insert duplicate key row in object 'dbo.T' with unique index 'U'.", 'DUPLICATE'],
  [2628, "String or binary data would be truncated in table 'T', column 'C'.", 'TOO_LONG'],
])('error %i, %s', async ([number, text, code]) => {
  const api = await apiFor(catalogOf({ id: 'int' }, { writes: 'it writes' }), (request) =>
    request.includes('Work') ? [message(number, 16, text), resultSet({ id: 1 }), returned(request, -6)] : [],
  );
  expect((await api.data('mutation { work { rows { id } returnCode errors { code } } }')).work).toEqual({
    rows: [{ id: 1 }],
    returnCode: -6,
    errors: [{ code }],
  });
});

test.for([1205, 40613])('after error %i a query is made again, and a mutation is not', async (number) => {
  const failingTwice = (calls) => (request) => {
    if (!request.includes('Work')) return [];
    return ++calls <= 2 ? message(number, 13, 'Try again.') : [resultSet({ id: calls }), returned(request)];
  };
  const reader = await apiFor(catalogOf({ id: 'int' }), failingTwice(0));
  expect(await reader.data('{ work { id } }')).toEqual({ work: [{ id: 3 }] });

  const writer = await apiFor(catalogOf({ id: 'int' }, { writes: 'it writes' }), failingTwice(0));
  const { errors } = await writer.run('mutation { work { returnCode } }');
  expect(errors).toMatchObject([{ extensions: { code: 'UNAVAILABLE', outcome: 'UNKNOWN' } }]);
  expect(writer.wire.count('Work')).toBe(1);
});

test('error 266 is followed by a rollback before the client hears of it', async () => {
  const api = await apiFor(catalogOf({ id: 'int' }, { writes: 'it writes' }), (request) =>
    request.includes('Work')
      ? [message(266, 16, 'Transaction count…'), returned(request, 0, 1), message(266, 16, 'Again.')]
      : [],
  );
  const { errors } = await api.run('mutation { work { returnCode } }');
  expect(errors.map(({ message }) => message)).toEqual([
    'work left a transaction open, so its work was rolled back.',
  ]);
  expect(api.wire.count('ROLLBACK')).toBe(1);
});

test.for([
  [{}, false],
  [{ changesSession: 'cursor' }, true],
  [{ changesSession: 'unknown' }, true],
])('whether a connection is reset after a procedure with %j', async ([facts, isReset]) => {
  const api = await apiFor(catalogOf({ id: 'int' }, facts), (request) =>
    request.includes('Work') ? [resultSet({ id: 1 }), returned(request)] : [],
  );
  await api.data('{ work { id } }');
  await api.close();
  // The driver follows a reset with its settings.
  expect(api.wire.requests.at(-1).includes('set ansi_nulls')).toBe(isReset);
});
