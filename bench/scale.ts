// `npm run bench:scale`: how time and memory grow at ten times the work, and what the sample takes idle.
import { setTimeout as sleep } from 'node:timers/promises';
import { measure } from './load.js';
import { contenders, createBenchDatabase, inBench, procql, withServer } from './servers.js';
import { printHead, printRow } from './table.js';

const database = await createBenchDatabase();
const cases = [
  ['10,000 rows', 'Many', { connections: 1 }],
  ['100,000 rows', 'Many', { connections: 1, size: 10 }],
  ['100 linked keys', 'Linked', { connections: 1 }],
  ['1,000 linked keys', 'Linked', { connections: 1, size: 10 }],
  ['16 connections', 'One', { connections: 16 }],
  ['160 connections', 'One', { connections: 160 }],
];

printHead('Work', 'Time a request, ms', 'CPU a request, ms', 'Peak memory, MB');
for (const [title, workload, load] of cases) {
  const [{ perSecond, cpuMs, peakMb }] = await withServer(contenders.procql, database, (server) =>
    measure([server], workload, load),
  );
  printRow(title, (1000 * load.connections) / perSecond, cpuMs, peakMb);
}

await withServer(
  procql('serve', '--config', inBench('../procedures.config.ts')),
  database,
  async ({ usage }) => {
    await sleep(10_000);
    console.log(`\nThe sample idles at ${Math.round((await usage()).residentMb)} MB.`);
  },
);
