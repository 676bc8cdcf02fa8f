// Babelfish has none of these types, so the server here is scripted. The fixture is Microsoft.SqlServer.Types's
// answers, which `npm run check:sqltypes` writes.
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { disagreement } from '../../checks/sqltypes/compare.js';
import { validateConfig } from '../../src/config/validate.js';
import { spatialText } from '../../src/database/mssql/clr/spatial.js';
import { spatialMisfit } from '../../src/database/mssql/clr/spatial-argument.js';
import { readNextReply } from '../../src/database/mssql/driver.js';
import { codesOf, startApi } from '../support/api.js';
import {
  catalogOf,
  columns,
  done,
  hex,
  message,
  returned,
  row,
  startScriptedServer,
  utf16,
} from '../support/scripted.js';

vi.mock('../../src/database/mssql/driver.js', { spy: true });

const answers = readFileSync(new URL('../fixtures/clr-values.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

test("generated values have the text that Microsoft's library gives them", () => {
  expect(answers).toHaveLength(200);
  expect(answers.flatMap((answer) => disagreement(answer) ?? [])).toEqual([]);
});

test('the text of a shape can be given back as an argument', () => {
  const texts = answers.flatMap(([type, digits]) =>
    type === 'hierarchyid' ? [] : spatialText(hex(digits), type),
  );
  expect(texts.length).toBeGreaterThan(100);
  expect(texts.filter(spatialMisfit)).toEqual([]);
});

test.for([
  ['ffffffff', null],
  ['e6100000 02 24 00000000 00000000 01000000 ffffffff ffffffff 0b', 'FULLGLOBE'],
])('the geography %s is %s', ([digits, text]) => {
  expect(spatialText(hex(digits), 'geography')).toBe(text);
});

const allTypes = ['hierarchyid', 'geography', 'geometry'];
const typeInfo = (name) =>
  Buffer.concat([hex('f0 ffff 00 00'), Buffer.of(name.length), utf16(name), hex('0000')]);
const nothing = hex('ffffffffffffffff');

function cell(digits) {
  const bytes = hex(digits);
  const length = Buffer.of(bytes.length, 0, 0, 0);
  return [length, hex('00000000'), bytes.length > 0 ? [length, bytes] : [], hex('00000000')];
}

// Latitude 51.5 is stored before longitude -0.125.
const london = 'e6100000 01 0c 0000000000c04940 000000000000c0bf';
const onGrid = '346c0000 01 0c 000000000000f03f 0000000000000040';
const types = { node: 'hierarchyid', place: 'geography', plot: 'geometry' };
const setOf = (...rows) => [
  columns({ node: typeInfo('hierarchyid'), place: typeInfo('geography'), plot: typeInfo('geometry') }),
  rows,
  done(rows.length),
];
const shops = setOf(row(cell('5b40'), cell(london), cell(onGrid)), row(cell(''), nothing, nothing));
const shopsAsText = [
  { node: '/1/2/', place: 'POINT (-0.125 51.5)', plot: 'SRID=27700;POINT (1 2)' },
  { node: '/', place: null, plot: null },
];

async function apiFor(asText, catalog, answer = (request) => [shops, returned(request)]) {
  const wire = await startScriptedServer((request) => (request.includes('Work') ? answer(request) : []));
  const api = await startApi({ include: ['*'], asText, database: { url: wire.url } }, { catalog });
  return { ...api, calls: () => wire.requests.filter((request) => request.includes('Work')) };
}

describe('a result', () => {
  const query = '{ work { node place plot } }';

  test('is text for the types that asText names', async () => {
    const api = await apiFor(allTypes, catalogOf(types));
    expect((await api.data(query)).work).toEqual(shopsAsText);
    expect(`${api.schema.getType('WorkRow').getFields().place.type}`).toBe('String');
  });

  test.for([
    [undefined, 'W0A='],
    [['hierarchyid'], '/1/2/'],
  ])('stays Base64 for the others, with asText: %j', async ([asText, node]) => {
    const api = await apiFor(asText, catalogOf(types));
    expect((await api.data(query)).work[0]).toMatchObject({
      node,
      place: '5hAAAAEMAAAAAADASUAAAAAAAADAvw==',
    });
    expect(`${api.schema.getType('WorkRow').getFields().place.type}`).toBe('Base64');
  });

  test('is text where its shape is unknown', async () => {
    const api = await apiFor(allTypes, catalogOf({}, { resultSets: [], untyped: 'it runs dynamic SQL' }));
    expect((await api.data('{ work { resultSets } }')).work.resultSets).toEqual([shopsAsText]);
  });

  test("is text without the driver's internals", async () => {
    vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    vi.mocked(readNextReply).mockImplementation(() => {});
    onTestFinished(() => void vi.resetAllMocks());
    const api = await apiFor(allTypes, catalogOf(types));
    expect((await api.data(query)).work).toEqual(shopsAsText);
  });

  test('that is cut short fails its own field', async () => {
    const cut = setOf(row(cell('58'), cell(london.slice(0, -2)), nothing));
    const api = await apiFor(allTypes, catalogOf(types), (request) => [cut, returned(request)]);
    const reply = await api.run(query);
    expect(reply.data.work).toEqual([{ node: '/1/', place: null, plot: null }]);
    expect(codesOf(reply)).toEqual(['INTERNAL_SERVER_ERROR']);
  });
});

describe('an argument', () => {
  const parameters = Object.entries(types).map(([name, type]) => ({ name, type, input: 'optional' }));
  const catalog = catalogOf(types, { parameters });

  test('is sent as text, for the server to parse', async () => {
    const api = await apiFor(allTypes, catalog);
    await api.data(
      '{ work(node: "/1/-2.5/", place: "point(1 2)", plot: "SRID=27700; LINESTRING EMPTY") { node } }',
    );
    const [call] = api.calls();
    for (const part of [
      'CAST(@a0 AS hierarchyid)',
      'geography::STGeomFromText',
      'geometry::STGeomFromText',
    ]) {
      expect(call).toContain(part);
    }
    for (const value of ['/1/-2.5/', '004326point(1 2)', '027700LINESTRING EMPTY'])
      expect(call).toContain(value);
  });

  test("is sent as text in a table's cell", async () => {
    const table = {
      schema: 'dbo',
      name: 'Places',
      columns: [{ name: 'place', type: 'geography', nullable: true }],
    };
    const takesTable = catalogOf(types, {
      parameters: [{ name: 'places', type: 'table', input: 'required', table }],
    });
    const api = await apiFor(allTypes, takesTable);
    await api.data('{ work(places: [{ place: "POINT (1 2)" }, { place: null }]) { node } }');
    expect(api.calls()[0]).toContain('geography::STGeomFromText');
    expect(api.calls()[0]).toContain('004326POINT (1 2)');
  });

  test.for([
    ['node: "1/2"', 'it must be a path such as /1/2/'],
    ['node: "/1./"', 'it must be a path such as /1/2/'],
    ['place: "51.5, -0.12"', 'it must be well-known text'],
    ['plot: "SRID=1234567;POINT (1 2)"', 'it must be well-known text'],
  ])('%s is refused before the call', async ([given, reason]) => {
    const api = await apiFor(allTypes, catalog);
    const reply = await api.run(`{ work(${given}) { node } }`);
    expect(codesOf(reply)).toEqual(['BAD_USER_INPUT']);
    expect(reply.errors[0].message).toContain(reason);
    expect(api.calls()).toEqual([]);
  });

  test.for([
    ['System.FormatException: 24201: Latitude values must be between -90 and 90 degrees.', 'BAD_USER_INPUT'],
    ['System.IO.FileLoadException: Could not load file or assembly.', 'INTERNAL_SERVER_ERROR'],
  ])('that meets %s gives %s', async ([exception, code]) => {
    const text = `A .NET Framework error occurred during execution of user-defined routine or aggregate "geography": \r\n${exception}`;
    const api = await apiFor(allTypes, catalog, () => [message(6522, 16, text)]);
    const reply = await api.run('{ work(place: "POINT (1 200)") { node } }');
    expect(codesOf(reply)).toEqual([code]);
    expect(reply.errors[0].message).not.toContain('Exception');
  });
});

test('an OUTPUT parameter comes back as text, and its default is sent as it was written', async () => {
  const parameters = [
    { name: 'node', type: 'hierarchyid', input: 'optional', output: true, default: '0x58' },
  ];
  const api = await apiFor(allTypes, catalogOf({}, { parameters, resultSets: [] }), (request) => {
    const [marker] = /procql_[0-9a-f]{16}/.exec(request);
    return [
      columns({ [marker]: hex('38'), transactions: hex('38'), node: typeInfo('hierarchyid') }),
      row(hex('00000000 00000000'), cell('5ac0')),
      done(),
    ];
  });
  expect((await api.data('{ work { node } }')).work).toEqual({ node: '/1/1/' });
  expect(api.calls()[0]).toContain('@a0 varbinary');
});

test('asText names only the types that have a text form', () => {
  expect(() => validateConfig({ asText: ['image'] })).toThrow(/asText.*hierarchyid/s);
});
