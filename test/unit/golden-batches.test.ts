// Each kind of batch that calls a procedure is written out in test/golden/mssql, so that a change to the SQL
// shows in review. `npx vitest run --project unit golden --update` writes them again.
import { expect, test } from 'vitest';
import { marker, requestFor } from '../../src/database/mssql/batch.js';
import { declare } from '../../src/database/mssql/channel.js';

const input = (name, type, rest = {}) => ({ name, type, input: 'required', ...rest });
const routine = (name, parameters, kind = 'procedure') => ({ schema: 'Sales', name, kind, parameters });
const column = (name, type, rest = {}) => ({ name, type, nullable: true, ...rest });
const tableOf = (name, ...columns) => input(name, 'table', { table: { schema: 'Sales', name, columns } });

const getOrders = routine('GetOrders', [
  input('CustomerId', 'int'),
  input('Since', 'datetime'),
  input('Status', 'varchar(10)', { input: 'optional' }),
]);
const quantity = column('Quantity', 'int', { hasDefault: true });

const [status, total, notes, placed] = [
  { name: "It's [the] status", type: 'varchar(10)', scalar: 'String' },
  { name: 'Total', type: 'money', scalar: 'Decimal' },
  { name: 'Notes', type: 'ntext', scalar: 'String' },
  { name: 'Placed', type: 'datetime', scalar: 'LocalDateTime' },
];
const wholePage = { offset: 0, limit: 20, conditions: [], order: [], tieBreakers: [total], needsTotal: true };

const batches = {
  'no-arguments': {
    about: 'A procedure with no parameters. The last row marks the end of the call.',
    procedure: routine('ListProducts', []),
    calls: [[]],
  },
  'one-call': {
    about: 'Arguments travel as text. @Status is left out, so it takes its default.',
    procedure: getOrders,
    calls: [[7, '2024-03-05T10:20:30.123']],
  },
  'many-calls': {
    about: 'Three calls in one round trip. @cells holds the start and length of each value in @text.',
    procedure: getOrders,
    calls: [
      [7, '2024-03-05T00:00:00'],
      [8, null],
      [9, '2024-03-06T00:00:00'],
    ],
  },
  outputs: {
    about: 'A call with a payload. Its OUTPUT parameters come back in the last row.',
    procedure: routine('PlaceOrder', [
      input('CustomerId', 'int'),
      input('OrderId', 'int', { input: 'none', output: true }),
      input('Total', 'money', { input: 'optional', output: true, default: '0' }),
    ]),
    calls: [[7]],
    hasPayload: true,
  },
  'session-context': {
    about: "The caller's claims are set before the call.",
    procedure: routine('ListProducts', []),
    calls: [[]],
    contexts: [Object.entries({ tenant: 'north', user: null })],
  },
  'session-context-many-callers': {
    about: "In a trip that callers share, each one's claims are set before its own call.",
    procedure: routine('ListProducts', []),
    calls: [[], []],
    contexts: [
      Object.entries({ tenant: 'north', user: 'ann' }),
      Object.entries({ tenant: 'south', user: null }),
    ],
  },
  'other-types': {
    about: 'Types that take more than a cast to their own name.',
    procedure: routine('SaveDocument', [
      input('Body', 'ntext'),
      input('Picture', 'image'),
      input('Version', 'timestamp'),
      input('Setting', 'sql_variant'),
    ]),
    calls: [["It's here", 'AP8=', 'AAAAAAAAB9E=', '42']],
  },
  'types-as-text': {
    about: 'With asText, the server parses these types. The first six digits of a shape are its SRID.',
    procedure: routine('MoveShop', [
      input('Node', 'hierarchyidText'),
      input('Place', 'geographyText'),
      input('Plot', 'geometryText'),
    ]),
    calls: [['/1/2/', 'POINT (-0.12 51.5)', 'SRID=27700;POINT (530000 180000)']],
  },
  'table-parameter': {
    about: 'A table-valued parameter is a variable, filled from packed cells.',
    procedure: routine('AddLines', [tableOf('Lines', column('Sku', 'varchar(20)'), quantity)]),
    calls: [
      [
        [
          ['TEA', 2],
          ['MUG', 1],
        ],
      ],
    ],
  },
  'table-parameter-defaults': {
    about: 'The second row leaves Quantity to its default, and the identity column keeps the rows in order.',
    procedure: routine('AddLines', [
      tableOf(
        'Lines',
        column('Position', 'int', { generated: true }),
        column('Sku', 'varchar(20)'),
        quantity,
      ),
    ]),
    calls: [
      [
        [
          [undefined, 'TEA', 2],
          [undefined, 'MUG'],
          [undefined, 'POT', 3],
        ],
      ],
    ],
  },
  'table-parameter-row-by-row': {
    about: 'Rows that must keep their order, and leave out different cells in turn, go in by a loop.',
    procedure: routine('AddLines', [
      tableOf('Lines', column('Position', 'int', { generated: true }), quantity),
    ]),
    calls: [[[[undefined, 2], [], [undefined, 3], [], [undefined, 4]]]],
  },
  'output-defaults': {
    about:
      'An OUTPUT parameter that is left out is sent its default, as the type that the default was written in.',
    procedure: routine('Poll', [
      input('Since', 'datetime', { input: 'optional', output: true, default: '0', defaultType: 'int' }),
      input('Mask', 'varbinary(8)', { input: 'optional', output: true, default: '0x123' }),
    ]),
    calls: [[]],
    hasPayload: true,
  },
  'json-output': {
    about: "SQL Server 2025's json goes in as text, and has to be cast to come back as text.",
    procedure: routine('Amend', [
      input('Patch', 'json'),
      input('Result', 'json', { input: 'none', output: true }),
    ]),
    calls: [['{}']],
    hasPayload: true,
  },
  'scalar-function': {
    about: "A scalar function's value comes back in the last row.",
    procedure: routine(
      'PriceOf',
      [input('Sku', 'varchar(20)'), input('value', 'money', { input: 'none', output: true })],
      'scalarFunction',
    ),
    calls: [['TEA']],
  },
  'table-function': {
    about: 'A table function, whose last parameter takes its default.',
    procedure: { ...getOrders, name: 'OrdersSince', kind: 'tableFunction' },
    calls: [[7, '2024-03-05T00:00:00']],
  },
  'table-function-page': {
    about:
      'Rows 41 to 60 of a table function, filtered and sorted. The last row of all comes too, as its number is the total.',
    procedure: { ...getOrders, name: 'OrdersSince', kind: 'tableFunction' },
    calls: [[7, '2024-03-05T00:00:00']],
    page: {
      inSql: {
        ...wholePage,
        offset: 40,
        conditions: [
          { column: status, operator: 'in', value: ['open', 'bestätigt'] },
          { column: total, operator: 'gte', value: '10.005' },
          { column: notes, operator: 'contains', value: "50%'" },
          { column: placed, operator: 'isNull', value: false },
        ],
        order: [{ column: total, descending: true }],
        tieBreakers: [placed, status, notes],
      },
    },
  },
  'table-function-page-many-calls': {
    about:
      'The first page of each of two calls. With no total wanted, one more row shows whether another page follows.',
    procedure: { ...getOrders, name: 'OrdersSince', kind: 'tableFunction' },
    calls: [
      [7, '2024-03-05T00:00:00'],
      [8, '2024-03-06T00:00:00'],
    ],
    page: { inSql: { ...wholePage, needsTotal: false } },
  },
  'table-function-many-calls': {
    about: 'Two calls to a table function in one round trip.',
    procedure: { ...getOrders, name: 'OrdersSince', kind: 'tableFunction' },
    calls: [
      [7, '2024-03-05T00:00:00'],
      [8, '2024-03-06T00:00:00'],
    ],
  },
};

function literal(value) {
  if (value === null) return 'NULL';
  if (Buffer.isBuffer(value)) return `0x${value.toString('hex')}`;
  return typeof value === 'string' ? `N'${value.replaceAll("'", "''")}'` : value;
}

test.for(Object.entries(batches))('the batch for %s is as reviewed', async ([name, { about, ...trip }]) => {
  const { text, parameters } = requestFor({ contexts: [[]], ...trip }, false);
  const declarations = parameters.map((it) => `DECLARE ${declare(it)} = ${literal(it.value)};\n`);
  const preface =
    declarations.length > 0 ? ['-- Sent beside the batch, as its parameters:\n', ...declarations] : [];
  const batch = text.replaceAll(marker, 'procql_0123456789abcdef');
  const file = `-- ${about}\n${preface.join('')}\n${batch}\n`;
  await expect(file).toMatchFileSnapshot(`../golden/mssql/${name}.sql`);
});
