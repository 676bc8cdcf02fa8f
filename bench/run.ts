// `npm run bench [workload…]`: procql against the servers that a team would otherwise run.
import { deepStrictEqual, ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { chartOf } from './chart.js';
import { measure } from './load.js';
import { contenders, createBenchDatabase, kind, node, withServer, withServers } from './servers.js';
import { printHead, printRow } from './table.js';
import { requestOf, workloads } from './workloads.js';

const names = kind === 'mssql' ? ['baseline', 'procql', 'floor'] : ['PostGraphile', 'procql'];
const usual = Object.keys(workloads).slice(0, kind === 'mssql' ? undefined : 3);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : usual;
const database = await createBenchDatabase();

const expected = {};
for (const name of names) {
  await withServer(contenders[name], database, async ({ url }) => {
    for (const workload of chosen) {
      const reply = await (await fetch(url, requestOf(workload, 0))).json();
      ok(!reply.errors, `${name} failed ${workload}: ${JSON.stringify(reply.errors)}`);
      // PostGraphile pads the seconds with zeros.
      const data = JSON.parse(JSON.stringify(reply.data).replaceAll('.000000"', '"'));
      expected[workload] ??= data;
      deepStrictEqual(data, expected[workload], `${name} disagrees on ${workload}.`);
    }
  });
}

console.log(`All answers agree. ${cpus().length} × ${cpus()[0].model}, Node ${execFileSync(node, ['-v'])}`);
printHead(
  'Workload',
  'Server',
  'Requests/s',
  `× ${names[0]}`,
  'p99, ms',
  'CPU a request, ms',
  'Peak memory, MB',
);
const results = {};
for (const workload of chosen) {
  const { title } = workloads[workload];
  results[title] = {};
  const commands = names.map((name) => contenders[name]);
  const figures = await withServers(commands, database, (servers) => measure(servers, workload));
  for (const [at, name] of names.entries()) {
    const { perSecond, p99Ms, cpuMs, peakMb } = figures[at];
    results[title][name] = perSecond;
    printRow(
      name === names[0] ? title : '',
      name,
      perSecond,
      (perSecond / results[title][names[0]]).toFixed(1),
      p99Ms,
      cpuMs,
      peakMb,
    );
  }
}
if (process.env.BENCH_CHART) writeFileSync(process.env.BENCH_CHART, chartOf(results));
