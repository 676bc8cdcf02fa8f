// Result sets as only SQL Server ends them. A statement's end is MS-TDS 2.2.7.8, DONEINPROC.
import { describe, expect, test } from 'vitest';
import { startApi } from '../support/api.js';
import { catalogOf, columns, done, hex, message, row, startScriptedServer } from '../support/scripted.js';

const int = hex('38');
const cell = (number) => Buffer.from(Int32Array.of(number).buffer);
/** Under NOCOUNT the flag for the count is off, and the field may hold anything. */
const uncounted = (field) => [hex('ff 0100 c100'), cell(field), cell(0)];

const inTry = { columns: [{ name: 'n', type: 'int', nullable: true }], inTry: true };
const catching = { resultSets: [inTry], normalReturnCodes: [0, 2], catchesErrors: true };
const twoRows = [{ n: 1 }, { n: 2 }];

/** The procedure sends two rows, then `ending`. `markerField` is what the server puts in a count under NOCOUNT. */
async function apiFor(facts, ending, returnCode, markerField = 0) {
  const wire = await startScriptedServer((request) => {
    const marker = /procql_[0-9a-f]{16}/.exec(request)?.[0];
    if (!marker) return [];
    const returned = [
      columns({ [marker]: int, '': int }),
      row(cell(returnCode), cell(0)),
      uncounted(markerField),
    ];
    return [columns({ n: int }), row(cell(1)), row(cell(2)), ending, returned];
  });
  return startApi({ include: ['*'], database: { url: wire.url } }, { catalog: catalogOf({}, facts) });
}

describe('a SELECT inside TRY', () => {
  test.for([
    ['its count is 0', done(0), 0, 0, 'are incomplete'],
    ['its field is 0, on a server that fills that in', uncounted(0), 0, 1, 'are incomplete'],
    ['the CATCH block has returned a code', uncounted(0), 1, 0, 'may be incomplete'],
    [
      'the server has returned a code for the error that was caught',
      uncounted(0),
      -6,
      0,
      'may be incomplete',
    ],
  ])('fails if %s', async ([, ending, returnCode, markerField, words]) => {
    const api = await apiFor(catching, ending, returnCode, markerField);
    expect(await api.run('{ work { n } }')).toMatchObject({
      data: { work: null },
      errors: [{ message: expect.stringContaining(words) }],
    });
  });

  test.for([
    ['its count shows that a later statement failed', done(2), 1, 0],
    ['its field shows the same, on a server that fills that in', uncounted(2), 1, 1],
    ['its field is 0, as all are on this server', uncounted(0), 0, 0],
    ['the code is one that the procedure returns outside CATCH', uncounted(0), 2, 0],
  ])('gives its rows if %s', async ([, ending, returnCode, markerField]) => {
    const api = await apiFor(catching, ending, returnCode, markerField);
    expect(await api.data('{ work { n } }')).toEqual({ work: twoRows });
  });

  test('gives no rows beside the error that its CATCH block raises', async () => {
    const api = await apiFor({ ...catching, writes: 'it writes' }, [done(0), message(50000, 16, 'No.')], -6);
    expect(await api.data('mutation { work { rows { n } errors { message } } }')).toEqual({
      work: { rows: null, errors: [{ message: 'No.' }] },
    });
  });

  test('fails in an untyped procedure too', async () => {
    const api = await apiFor({ resultSets: [], untyped: 'it runs dynamic SQL' }, done(0), 0);
    expect(await api.run('{ work { resultSets } }')).toMatchObject({
      errors: [{ message: expect.stringContaining('its rows are incomplete') }],
    });
  });
});

test('a procedure that reads @@NESTLEVEL is served with a warning', async () => {
  const api = await apiFor({ resultSets: [inTry], readsNestLevel: true }, done(2), 0);
  expect(api.plan.warnings).toEqual([
    expect.stringContaining('dbo.Work reads @@NESTLEVEL, which starts at 3'),
  ]);
  expect(await api.data('{ work { n } }')).toEqual({ work: twoRows });
});
