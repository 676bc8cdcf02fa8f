// What SQL Server is asked about a procedure's queries. Its answers are built from Microsoft's documentation.
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../../src/database/open.js';
import { readLiveCatalog } from '../../src/instance.js';
import { message, resultSet, startScriptedServer } from '../support/scripted.js';

const described = (name, type) => resultSet({ is_hidden: false, name, system_type_name: type });
const denied = message(229, 14, "The SELECT permission was denied on the object 'Tag'.");

/** Reads a database whose one procedure has this definition. It can't describe the whole, unless told to. */
async function read(definition, { parameters = [], whole = [], probe = described('Id', 'int') } = {}) {
  const answers = Object.entries({
    describe_first_result_set_for_object: whole,
    sp_describe_first_result_set: probe,
    'DB_NAME()': resultSet({ name: 'Shop' }),
    'sys.sql_modules': resultSet({ id: 1, definition, quoted: true }),
    'sys.all_parameters': resultSet(...parameters.map((it, at) => ({ owner: 1, id: at + 1, ...it }))),
    'sys.objects': resultSet({ id: 1, schema: 'dbo', name: 'Work', type: 'P' }),
  });
  const wire = await startScriptedServer((request) => answers.find(([text]) => request.includes(text))?.[1]);
  const database = await openDatabase(wire.url, { poolSize: 1 });
  const { procedures } = await readLiveCatalog(database, { include: ['*'] }).finally(database.close);
  const probes = wire.requests.filter((request) => request.includes('sp_describe_first_result_set'));
  return { ...procedures[0], probes };
}

test.for([
  ['SELECT Id FROM Tag ORDER BY Id FOR XML AUTO, TYPE', 'SELECT Id FROM Tag FOR XML AUTO , TYPE'],
  [
    'WITH c (Doc) AS (SELECT Id FROM Tag ORDER BY Id FOR JSON PATH) SELECT Doc FROM c',
    'SELECT Id FROM Tag FOR JSON PATH',
  ],
  [
    "WITH XMLNAMESPACES ('urn:t' AS t) SELECT Doc.value('(t:id)[1]', 'int') FROM Tag",
    "WITH XMLNAMESPACES ('urn:t' AS t) SELECT Doc.value ('(t:id)[1]' , 'int') FROM Tag",
  ],
  [
    "WITH XMLNAMESPACES (DEFAULT 'urn:t'), c AS (SELECT Doc.query('a') a FROM Tag) SELECT a FROM c",
    "WITH XMLNAMESPACES (DEFAULT 'urn:t') SELECT Doc.query ('a') a FROM Tag",
  ],
  ['SELECT a || b, c << 1, d >> 2 FROM Tag', 'SELECT a || b , c << 1 , d >> 2 FROM Tag'],
])('%s keeps its meaning', async ([body, probe]) => {
  expect((await read(`CREATE PROC Work AS ${body}`)).probes[0]).toContain(probe);
});

test('||= assigns, and sends nothing', async () => {
  const { resultSets } = await read('CREATE PROC Work AS DECLARE @s varchar(9) SELECT @s ||= Name FROM Tag');
  expect(resultSets).toEqual([]);
});

describe('a lone SELECT', () => {
  const answers = { whole: described('Id', 'int'), probe: denied };

  test('is typed although the login may not read the tables of its CTE', async () => {
    const definition = 'CREATE PROC Work AS WITH c AS (SELECT Id FROM Tag) SELECT Id FROM c';
    const { resultSets, probes } = await read(definition, answers);
    expect(resultSets).toEqual([{ columns: [{ name: 'Id', type: 'int', nullable: true }] }]);
    expect(probes).toEqual([]);
  });

  test("is not typed by a global temp table that happens to exist, and is someone else's", async () => {
    const { untyped } = await read('CREATE PROC Work AS SELECT Id FROM ##stage', answers);
    expect(untyped).toBe('it reads ##stage, which it does not create');
  });
});

describe('json and vector keep their types, since some functions refuse text in their place', () => {
  test('in parameters', async () => {
    const { probes } = await read(
      `CREATE PROC Work @doc json, @near AS VECTOR(3) = NULL AS
       SELECT JSON_VALUE(@doc, '$.a' RETURNING int), VECTOR_DISTANCE('cosine', @near, Place) FROM Tag`,
      {
        parameters: [
          { name: '@doc', typeName: 'json', bytes: -1 },
          { name: '@near', typeName: 'vector', bytes: 20 },
        ],
      },
    );
    expect(probes[0]).toMatch(/@doc json, @near vector\(3\)$/);
  });

  test('in variables and temp tables', async () => {
    const { probes } = await read(
      'CREATE PROC Work AS DECLARE @v vector(2, float16) CREATE TABLE #t (Doc JSON) SELECT Doc, @v FROM #t',
    );
    expect(probes[0]).toContain('CAST(NULL AS json) AS [Doc]');
    expect(probes[0]).toMatch(/@v vector\(2,float16\)$/);
  });
});
