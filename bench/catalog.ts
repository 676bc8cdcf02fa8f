// `npm run bench:catalog`: how pull, start-up and the source reader grow with their input.
import { equal } from 'node:assert';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sampleScripts } from '../src/cli/sample.js';
import { readSource } from '../src/tsql/source.js';
import { statementsOf } from '../src/tsql/statements.js';
import { SourceError } from '../src/tsql/tokens.js';
import { reachesDynamicSql, readBeforeSet } from '../src/tsql/variables.js';
import { writeOf } from '../src/tsql/writes.js';
import { createDatabase } from '../test/support/live.js';
import { procql, serverUrl, startProcess, withServer } from './servers.js';
import { printHead, printRow } from './table.js';

// Each statement is unlike any other, so that no description can be used twice.
const bodies = [
  (n) => `SELECT *, ${n} AS Tag${n} FROM Sales.Customer WHERE CustomerId = @Id`,
  (n) => `SELECT OrderId, Total AS Total${n} INTO #t FROM Sales.SalesOrder WHERE CustomerId = @Id
          SELECT t.*, l.Quantity FROM #t t LEFT JOIN Sales.OrderLine l ON l.OrderId = t.OrderId`,
  (n) => `IF @Name IS NULL SELECT Sku AS Sku${n}, Price FROM Sales.Product
          ELSE SELECT Name AS Name${n}, City FROM Sales.Customer WHERE Name = @Name`,
  (n) => `UPDATE Sales.Product SET InStock = ${n} WHERE ProductId = @Id SET @Count = @@ROWCOUNT`,
];
const procedure = (n) =>
  `CREATE PROCEDURE dbo.Generated${n} @Id int, @Name nvarchar(50) = NULL, @Count int = 0 OUTPUT AS ${bodies[n % bodies.length](n)}`;

const folder = mkdtempSync(join(tmpdir(), 'procql-'));
writeFileSync(
  join(folder, 'procedures.config.mjs'),
  "export default { include: ['dbo.*'], catalog: 'catalog.json' };",
);

printHead('Procedures', '`pull`, s', 'Start to first reply, s', 'Peak memory, MB');
for (const count of [100, 1000]) {
  const procedures = Array.from({ length: count }, (_, n) => procedure(n));
  const database = await createDatabase(serverUrl, 'procql_catalog', [
    ...(await sampleScripts('mssql')),
    ...procedures,
  ]);

  const pullStart = performance.now();
  const pull = startProcess(procql('pull'), database, folder);
  pull.stdout.resume();
  equal((await once(pull, 'exit'))[0], 0);
  const pullSeconds = (performance.now() - pullStart) / 1000;
  const pulled = JSON.parse(readFileSync(join(folder, 'catalog.json'), 'utf8'));
  equal(pulled.procedures.filter(({ untyped, skipped }) => !untyped && !skipped).length, count);

  const starts = [];
  for (let run = 0; run < 3; run++) {
    const start = performance.now();
    const firstReply = async ({ url, usage }) => {
      equal((await fetch(`${url}?query={__typename}`)).status, 200);
      return [(performance.now() - start) / 1000, (await usage()).peakMb];
    };
    starts.push(await withServer(procql('serve'), database, firstReply, folder));
  }
  printRow(count, pullSeconds, ...starts.sort((a, b) => a[0] - b[0])[1]);
}
rmSync(folder, { recursive: true });

function timeToRead(definition) {
  const start = performance.now();
  try {
    const { body } = readSource(definition);
    readBeforeSet(body);
    reachesDynamicSql(statementsOf(body), ['@a'], () => false);
    statementsOf(body).forEach(writeOf);
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
  }
  return performance.now() - start;
}

console.log();
printHead('Source, repeated', '10,000 times, ms', '100,000 times, ms');
for (const piece of [
  'IF @a = 1 SET @b = @a ELSE ',
  'UPDATE a SET b = 1 FROM c a ',
  "'' + ",
  'SELECT CASE ',
  'BEGIN ',
  '/* ',
  '(',
]) {
  const times = [1e4, 1e4, 1e5].map((count) => timeToRead(`CREATE PROC p AS ${piece.repeat(count)} RETURN`));
  printRow(`\`${piece.trim()}\``, ...times.slice(1));
}
