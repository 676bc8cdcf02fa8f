// `npm run bench:scale`: how time and memory grow at ten times the work, and what the sample takes idle.
import { setTimeout as sleep } from 'node:timers/promises';
import { loadOn, measure } from './load.js';
import { createBenchDatabase, inBench, procql, procqlFor, withServer } from './servers.js';
import { median, printHead, printRow, withRange } from './table.js';

const database = await createBenchDatabase();
const cases = [
  ['10,000 rows', 'Many', { clients: 1 }],
  ['100,000 rows', 'Many', { clients: 1, size: 10 }],
  ['100 linked keys', 'Linked', { clients: 1 }],
  ['1,000 linked keys', 'Linked', { clients: 1, size: 10 }],
  ['One row, 16 clients', 'One', { clients: 16 }],
  ['One row, 160 clients', 'One', { clients: 160 }],
];

printHead('Work', 'Time a request, ms', 'CPU a request, ms', 'Peak memory, MB');
for (const [title, workload, load] of cases) {
  const [runs] = await withServer(procqlFor(workload), database, async (server) =>
    measure([await loadOn(server, workload, load)]),
  );
  const times = runs.map(({ perSecond }) => (1000 * load.clients) / perSecond);
  printRow(title, withRange(times), median(runs.map(({ cpuMs }) => cpuMs)), runs.at(-1).peakMb);
}

await withServer(
  procql('serve', '--config', inBench('../procedures.config.ts')),
  database,
  async ({ usage }) => {
    await sleep(10_000);
    console.log(`\nThe sample idles at ${Math.round((await usage()).residentMb)} MB.`);
  },
);
