// The rows here are what Microsoft's documentation says that SQL Server's catalog views give.
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../../src/database/open.js';
import { readLiveCatalog } from '../../src/instance.js';
import { message, resultSet, startScriptedServer } from '../support/scripted.js';

const int = { typeName: 'int', bytes: 4, digits: 10, scale: 0, userTypeId: 56 };
const parameter = { owner: 1, id: 1, name: '@a', ...int, isOutput: false, isCursor: false };
const column = (name, type, nullable) => ({
  is_hidden: false,
  name,
  system_type_name: type,
  is_nullable: nullable,
});

/** Reads the one procedure of a database whose views have these rows. */
async function readProcedure(definition, views = {}, faultFor = (_text, _wire) => undefined) {
  const answers = {
    'DB_NAME()': [{ name: 'Shop', collation: 'Latin1_General_CI_AS', codePage: 1252 }],
    'sys.objects': [{ id: 1, schema: 'dbo', name: 'Work', type: 'P' }],
    'sys.sql_modules': [{ id: 1, definition, quoted: true }],
    ...views,
  };
  const wire = await startScriptedServer((request) => {
    const [, rows = []] = Object.entries(answers).find(([view]) => request.includes(view)) ?? [];
    return Array.isArray(rows) ? resultSet(...rows) : rows;
  });
  wire.faultFor = (text) => faultFor(text, wire);
  const database = await openDatabase(wire.url, { poolSize: 1 });
  const { procedures } = await readLiveCatalog(database, { include: ['*'] }).finally(database.close);
  return { ...procedures[0], wire };
}

test('a database that is closed before its first use stays closed', async () => {
  const { url } = await startScriptedServer(() => resultSet());
  const database = await openDatabase(url, { poolSize: 1 });
  await database.close();
  await expect(database.connect()).rejects.toThrow('the pool is closed');
});

test("a lone result set takes the server's description of the whole procedure", async () => {
  const { resultSets, wire } = await readProcedure('CREATE PROC Work AS SELECT * FROM T', {
    describe_first_result_set_for_object: [column('Id', 'int', false), column(null, 'decimal(9,2)', true)],
  });
  expect(resultSets).toEqual([
    {
      columns: [
        { name: 'Id', type: 'int', nullable: false },
        { name: '', type: 'decimal(9,2)', nullable: true },
      ],
    },
  ]);
  expect(wire.count('sp_describe')).toBe(0);
});

describe("the server's description of a procedure that fires a trigger", () => {
  const readWith = (trigger) =>
    readProcedure('', {
      'sys.objects': [
        { id: 1, schema: 'dbo', name: 'Work', type: 'P' },
        { id: 2, schema: 'dbo', name: 'Memo', type: 'U' },
      ],
      'sys.triggers': [{ id: 3, name: 'Added', type: 'TR', tableId: 2 }],
      'sys.sql_modules': [
        {
          id: 1,
          definition: 'CREATE PROC Work AS INSERT Memo VALUES (1) SELECT Own FROM Memo',
          quoted: true,
        },
        { id: 3, definition: trigger, quoted: true },
      ],
      describe_first_result_set_for_object: [column('Theirs', 'int', false)],
      'SELECT Own': [column('Own', 'int', false)],
      sp_describe_first_result_set: [column('Theirs', 'int', false)],
    });
  const namesIn = (sets) => sets?.map(({ columns }) => columns.map(({ name }) => name));

  test.for([
    ['CREATE TRIGGER Added ON Memo FOR INSERT AS SELECT Theirs FROM inserted', [['Theirs']]],
    [null, [[]]],
  ])("is not taken for its own SELECT's: %s", async ([trigger, triggerNames]) => {
    const { resultSets, triggerSets } = await readWith(trigger);
    expect([namesIn(resultSets), namesIn(triggerSets)]).toEqual([[['Own']], triggerNames]);
  });

  test('is all that is asked for if the trigger sends nothing', async () => {
    const { triggerSets, wire } = await readWith('CREATE TRIGGER Added ON Memo FOR INSERT AS PRINT 1');
    expect([triggerSets, wire.count('sp_describe')]).toEqual([undefined, 0]);
  });
});

test('where that gives up on a temp table, the statement is described alone', async () => {
  const { resultSets, wire } = await readProcedure(
    'CREATE PROC Work @a int AS CREATE TABLE #t (Id int) SELECT Id FROM #t WHERE Id = @a',
    {
      'sys.all_parameters': [parameter],
      describe_first_result_set_for_object: [{ ...column(null, null, null), error_number: 11526 }],
      sp_describe_first_result_set: [column('Id', 'int', true)],
    },
  );
  expect(resultSets).toEqual([{ columns: [{ name: 'Id', type: 'int', nullable: true }] }]);
  expect(wire.requests.at(-1)).toContain(
    'SELECT Id FROM (SELECT CAST(NULL AS int) AS [Id]) AS [#t] WHERE Id = @a',
  );
  expect(wire.requests.at(-1)).toMatch(/@a int$/);
});

test('a broken procedure is untyped, with the reason', async () => {
  const { untyped } = await readProcedure('CREATE PROC Work AS SELECT * FROM Gone', {
    sp_describe_first_result_set: message(208, 16, "Invalid object name 'Gone'."),
  });
  expect(untyped).toBe("the server cannot describe one of its queries (Invalid object name 'Gone'.)");
});

describe('a connection that is lost while a query is described', () => {
  const readWith = (fault) =>
    readProcedure(
      'CREATE PROC Work AS SELECT Id FROM T',
      { sp_describe_first_result_set: [column('Id', 'int', false)] },
      (text, wire) => text.includes('sp_describe') && fault(wire),
    );

  test('costs nothing if that happens once', async () => {
    const { resultSets } = await readWith((wire) => wire.count('sp_describe') === 1 && 'cutBefore');
    expect(resultSets).toEqual([{ columns: [{ name: 'Id', type: 'int', nullable: false }] }]);
  });

  test('leaves the procedure untyped if that happens each time', async () => {
    expect((await readWith(() => 'cutBefore')).untyped).toContain('it drops the connection');
  });

  test('fails the whole reading if the server has gone', async () => {
    const goDown = (wire) => {
      wire.refusing = true;
      return 'cutBefore';
    };
    await expect(readWith(goDown)).rejects.toMatchObject({
      name: 'SetupError',
      message: expect.stringContaining("Cannot read the database's procedures: "),
    });
  });
});

test('without its source, a procedure is an untyped mutation whose parameters are all optional', async () => {
  const why = 'its source is encrypted, or this login lacks VIEW DEFINITION';
  expect(
    await readProcedure(null, { 'sys.all_parameters': [{ ...parameter, isOutput: true }] }),
  ).toMatchObject({
    writes: why,
    changesSession: 'unknown',
    untyped: why,
    parameters: [{ name: 'a', input: 'optional', output: true }],
  });
});

test.for([
  [{ 'sys.all_parameters': [{ ...parameter, isCursor: true }] }, 'it has a cursor parameter'],
  [
    { 'sys.all_parameters': [{ ...parameter, typeName: null }] },
    'one that this login cannot see. Grant EXECUTE on the type',
  ],
  [{ 'sys.numbered_procedures': [{ id: 1 }] }, 'it is a numbered procedure'],
])('one that cannot be served is skipped: %#', async ([views, why]) => {
  expect((await readProcedure('CREATE PROC Work @a int AS RETURN', views)).skipped).toContain(why);
});

test('a server with no view of numbered procedures can still be read', async () => {
  const missing = message(208, 16, "Invalid object name 'sys.numbered_procedures'.");
  const { name, skipped } = await readProcedure('CREATE PROC Work AS RETURN', {
    'sys.numbered_procedures': missing,
  });
  expect([name, skipped]).toEqual(['Work', undefined]);
});

test.for([
  ['Other', undefined],
  ['Shop..Other', 'it calls Shop..Other, which is missing, ambiguous or elsewhere'],
])(
  'with a namesake in dbo, a call to %s is a read only if it must mean the own schema',
  async ([name, writes]) => {
    const routines = [
      ['Reports', 'Work', `EXEC ${name}`],
      ['Reports', 'Other', 'RETURN'],
      ['dbo', 'Other', 'DELETE T'],
    ];
    const procedure = await readProcedure('', {
      'sys.objects': routines.map(([schema, name], id) => ({ id, schema, name, type: 'P' })),
      'sys.sql_modules': routines.map(([, name, body], id) => ({
        id,
        definition: `CREATE PROC ${name} AS ${body}`,
        quoted: true,
      })),
    });
    expect([procedure.name, procedure.writes]).toEqual(['Work', writes]);
  },
);

test('sizes are in characters, and MS_Description reaches a parameter', async () => {
  const { parameters } = await readProcedure('CREATE PROC Work @a nvarchar(10) AS RETURN', {
    'sys.all_parameters': [{ ...parameter, typeName: 'nvarchar', bytes: 20 }],
    MS_Description: [{ owner: 1, class: 2, minor: 1, text: 'A name.' }],
  });
  expect(parameters).toEqual([
    { name: 'a', type: 'nvarchar(10)', input: 'required', description: 'A name.' },
  ]);
});

test('an in/out parameter whose default only the server knows must be given', async () => {
  const { parameters } = await readProcedure('CREATE PROC Work @a int = @@SPID OUTPUT AS PRINT @a', {
    'sys.all_parameters': [{ ...parameter, isOutput: true }],
  });
  expect(parameters).toEqual([{ name: 'a', type: 'int', input: 'required', output: true }]);
});
