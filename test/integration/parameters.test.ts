// What the source shows of each parameter. The catalog's rows are those that Microsoft documents for its views.
import { describe, expect, test } from 'vitest';
import { createDialect } from '../../src/database/mssql/types.js';
import { openDatabase } from '../../src/database/open.js';
import { readLiveCatalog } from '../../src/instance.js';
import { makePlan } from '../../src/plan/make-plan.js';
import { incomingOutputs } from '../../src/tsql/outputs.js';
import { readSource } from '../../src/tsql/source.js';
import { catalogOf, resultSet, startScriptedServer } from '../support/scripted.js';

const others = {
  Keep: ['P', 'CREATE PROC Keep @Id int, @Note int AS UPDATE T SET Note = @Note WHERE Id = @Id'],
  Find: ['P', 'CREATE PROC Find @Id int = NULL AS RETURN'],
  Again: ['P', 'CREATE PROC Again @n int AS EXEC Work @n'],
  IsBlank: [
    'FN',
    'CREATE FUNCTION IsBlank (@x int) RETURNS bit AS BEGIN IF @x IS NULL RETURN 1 RETURN 0 END',
  ],
  T: ['U'],
};

/** Of `Work @a`, in a database whose table is `T (Id NOT NULL, Note NULL)`. */
async function nullabilityOf(body) {
  const objects = Object.entries({ Work: ['P', `CREATE PROC Work @a int AS ${body}`], ...others }).map(
    ([name, [type, definition]], at) => ({ id: at + 1, schema: 'dbo', name, type, definition, quoted: true }),
  );
  const tableId = objects.length;
  const answers = {
    'DB_NAME()': [{ name: 'Shop' }],
    'FROM sys.objects o': objects,
    'FROM sys.sql_modules': objects,
    'FROM sys.all_parameters': [{ owner: 1, id: 1, name: '@a', typeName: 'int', isOutput: false }],
    'FROM sys.columns': [
      { tableId, name: 'Id', nullable: false },
      { tableId, name: 'Note', nullable: true },
    ],
  };
  const { url } = await startScriptedServer((request) =>
    resultSet(...(Object.entries(answers).find(([view]) => request.includes(view))?.[1] ?? [])),
  );
  const database = await openDatabase(url, { poolSize: 1 });
  const { procedures } = await readLiveCatalog(database, { include: ['dbo.Work'] }).finally(database.close);
  const [{ nullable, stored }] = procedures[0].parameters;
  if (!nullable) return 'never null';
  return stored ? 'stored' : 'only tested';
}

describe.for([
  [
    'never null',
    [
      'INSERT T (Id) VALUES (@a)',
      'INSERT T VALUES (@a, 1)',
      'UPDATE T SET Note = 1 WHERE Id = @a',
      'UPDATE T SET Note = Note + @a',
      'UPDATE T SET Note += @a',
      'UPDATE T SET Id = ISNULL(Note, @a)',
      'INSERT Elsewhere.dbo.T (Note) VALUES (@a)',
      'INSERT #T (Note) VALUES (@a)',
      'SET @a = NULL',
      'EXEC Keep @a, 1',
      'EXEC Again @a',
      "PRINT '@a IS NULL' -- ISNULL(@a, 0)",
      'SELECT @id = Id FROM T WHERE Id = @a IF @id IS NULL RETURN 1',
      'SELECT @id = Id FROM T WHERE Note = @a INSERT T (Id) VALUES (@id)',
      'SELECT @old = Note FROM T WHERE Id = @a UPDATE T SET Note = @old WHERE Id = @a + 1',
    ],
  ],
  [
    'only tested',
    [
      'IF @a IS NULL RETURN 1',
      'IF (NULLIF(@A, 0) IS NOT NULL) RETURN 1',
      'IF @a = NULL RETURN 1',
      'RETURN COALESCE(CAST(@a AS int), 0)',
      'DECLARE @b int = @a IF @b IS NULL RETURN 1',
      'IF dbo.IsBlank(@a) = 1 RETURN 1',
      'EXEC Find @Id = @a',
      'UPDATE T SET Note = ISNULL(@a, Note)',
      'UPDATE x SET x.[Note] = COALESCE(@a, x.Note) FROM T x',
      'UPDATE T SET Note = CASE WHEN @a IS NULL THEN Note ELSE @a END',
      'IF @a IS NULL INSERT T (Id) VALUES (1) ELSE UPDATE T SET Note = 1 WHERE Id = @a',
    ],
  ],
  [
    'stored',
    [
      'INSERT INTO dbo.[T] WITH (TABLOCK) (Id, [Note]) OUTPUT inserted.Id INTO @ids (Id) VALUES (1, 2), (3, @a)',
      'INSERT T VALUES (1, @a)',
      'INSERT T (Note, Id) SELECT TOP (1) @a AS Note, Id FROM T',
      'INSERT T (Id, Note) SELECT 1, 2 UNION ALL SELECT 3, @a',
      'UPDATE x SET Id = CASE WHEN 1 = 1 THEN 1 END, Note = CONVERT(int, RTRIM(@a)) FROM T x',
      'MERGE T USING S ON 1 = 1 WHEN MATCHED THEN UPDATE SET Note = @a WHEN NOT MATCHED THEN INSERT (Id) VALUES (1);',
      'MERGE T USING (SELECT @a AS N) s ON 1 = 1 WHEN NOT MATCHED THEN INSERT (Id, Note) VALUES (1, s.N);',
      'MERGE T USING (VALUES (1, @a)) AS s (I, N) ON 1 = 1 WHEN MATCHED THEN UPDATE SET Note = s.N;',
      'EXEC Keep 1, @a',
      'EXEC @status = dbo.Keep @Note = @a, @Id = 1',
      'SELECT @id = Id FROM T WHERE Id = @a INSERT T (Id, Note) VALUES (1, @id)',
      'UPDATE T SET Note = (SELECT Id FROM T WHERE Id = @a)',
      'UPDATE T SET Id = ISNULL(@a, 0)',
      'SET @b = ISNULL(@a, 0) + 1 UPDATE T SET Id = @b',
      'UPDATE T SET Note = 0 WHERE @a IS NULL OR Id = @a',
      'DELETE T WHERE Id = ISNULL(@a, Id)',
      "IF @a IS NULL RETURN EXEC sp_executesql @sql, N'@p int', @a",
      'IF @a IS NULL RETURN EXEC Missing @a',
    ],
  ],
])('a parameter is %s', ([expected, bodies]) => {
  test.for(bodies)('%s', async (body) => expect(await nullabilityOf(body)).toBe(expected));
});

test.for([
  ['SET @a = 1 SELECT @a', 'no argument'],
  ['IF 1 = 1 SET @a = 1 ELSE SET @a = 2 SELECT @a', 'no argument'],
  ['SELECT @a = 1', 'no argument'],
  ['SELECT @a = COUNT(*) FROM T WHERE Id > 0', 'no argument'],
  ['BEGIN TRY SET @a = 1 END TRY BEGIN CATCH THROW END CATCH', 'no argument'],
  ['SET @a += 1', 'read'],
  ['SELECT @a = @a + 1', 'read'],
  ['IF 1 = 1 SET @a = 1 SELECT @a', 'read'],
  ['WHILE 1 = 0 SET @a = 1 PRINT @a', 'read'],
  ['BEGIN TRY SET @a = 1 END TRY BEGIN CATCH THROW END CATCH PRINT @a', 'read'],
  ['EXEC q @a OUTPUT', 'read'],
  ['EXEC q @a = 1', 'left unset'],
  ['IF 1 = 1 SET @a = 1', 'left unset'],
  ['IF 1 = 1 RETURN SET @a = 1', 'left unset'],
  ['IF 1 = 1 GOTO Done SET @a = 1 Done: RETURN', 'left unset'],
  ['SELECT @a = Id FROM T', 'left unset'],
  ['SELECT @a = MAX(Id) FROM T GROUP BY Note', 'left unset'],
  ['SELECT @a = Id FROM T PRINT @a SET @a = 1', 'left unset'],
  ['FETCH c INTO @a', 'left unset'],
  ['BEGIN TRY SET @a = 1 END TRY BEGIN CATCH PRINT 1 END CATCH', 'left unset'],
])('the OUTPUT parameter of %s is %s', ([body, expected]) => {
  const { read, leftUnset } = incomingOutputs(readSource(`CREATE PROC p AS ${body}`).body, ['@a']);
  const otherwise = leftUnset.has('@a') ? 'left unset' : 'no argument';
  expect(read.has('@a') ? 'read' : otherwise).toBe(expected);
});

test.for([
  ['-5', 'int'],
  ['3000000000', 'decimal(10,0)'],
  ['0.50', 'decimal(2,2)'],
  ['1e3', 'float'],
  ['-$1.50', 'money'],
  ['0x1E', 'varbinary(8000)'],
  ["'0x1E'", 'varchar(8000)'],
  ["N'a'", 'nvarchar(4000)'],
])('the default %s is of the type %s', ([literal, type]) => {
  const { parameters } = readSource(`CREATE PROC p @a sql_variant = ${literal} OUTPUT AS RETURN`);
  expect(parameters[0].defaultType).toBe(type);
});

describe('in the plan', () => {
  const planOf = (catalog, config) => makePlan(catalog, { include: ['*'], ...config }, createDialect({}));
  const stored = { nullable: true, stored: true };

  test.for([
    [{}, {}, 'non-null'],
    [{ nullable: true }, {}, 'optional'],
    [stored, {}, 'must be given'],
    [stored, { kind: 'query' }, 'optional'],
    [stored, { params: { Note: { nullable: true } } }, 'optional'],
    [stored, { params: { Note: { required: false } } }, 'optional'],
    [stored, { params: { Note: { nullable: false } } }, 'non-null'],
    [stored, { params: { Note: { required: true } } }, 'non-null'],
    [{}, { nullable: true }, 'must be given'],
    [{ nullable: true }, { nullable: true }, 'optional'],
  ])("a mutation's parameter with the facts %j and the config %j is %s", ([facts, config, expected]) => {
    const parameters = [{ name: 'Note', type: 'int', input: 'required', ...facts }];
    const catalog = catalogOf({ id: 'int' }, { parameters, writes: 'it writes to T' });
    const [{ argument }] = planOf(catalog, { procedures: { Work: config } }).servedProcedures[0].inputs;
    const otherwise = argument.mustBeGiven ? 'must be given' : 'optional';
    expect(argument.required ? 'non-null' : otherwise).toBe(expected);
  });

  test('a field that has lost some of its name is described by that name', () => {
    const names = ['<30', '>30', 'Growth %', 'Имя', 'Order_ID', 'Unit Price', ''];
    const catalog = catalogOf(Object.fromEntries(names.map((name) => [name, 'int'])));
    const descriptions = (...given) => planOf(...given).objectTypes[0].fields.map((it) => it.description);
    expect(descriptions(catalog)).toEqual([
      'Named `<30` in the database.',
      'Named `>30` in the database.',
      'Named `Growth %` in the database.',
      'Named `Имя` in the database.',
      undefined,
      undefined,
      undefined,
    ]);
    expect(
      descriptions(catalog, { types: { WorkRow: { columns: { '<30': { field: 'recent' } } } } })[0],
    ).toBeUndefined();
    expect(descriptions({ ...catalog, migratedFrom: 1 }).filter(Boolean)).toEqual([]);
  });
});
