// `npm run bench [workload…]`: procql against the servers that a team would otherwise run.
import { deepStrictEqual, ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { chartOf } from './chart.js';
import { findContenders } from './contenders.js';
import { withDatabaseAlone } from './database-alone.js';
import { loadOn, measure } from './load.js';
import { createBenchDatabase, kind, node, withServers } from './servers.js';
import { median, printHead, printRow, withRange } from './table.js';
import { requestOf, workloads } from './workloads.js';

const usual = kind === 'mssql' ? Object.keys(workloads) : ['One', 'Linked', 'Many'];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : usual;
const contenders = findContenders();
const names = Object.keys(contenders);
const database = await createBenchDatabase();

async function checkAnswers(servers, workload) {
  const answers = [];
  for (const [at, { url }] of servers.entries()) {
    const reply = await (await fetch(url, await requestOf(workload, 0))).json();
    ok(!reply.errors, `${names[at]} failed ${workload}: ${JSON.stringify(reply.errors)}`);
    // PostGraphile pads the seconds with zeros.
    answers.push(JSON.parse(JSON.stringify(reply.data).replaceAll('.000000"', '"')));
    deepStrictEqual(answers[at], answers[0], `${names[at]} disagrees on ${workload}.`);
  }
}

/** Gives the runs of each contender, by its name. */
function race(workload) {
  const commands = Object.values(contenders).map((commandFor) => commandFor(workload));
  return withServers(commands, database, async (servers) => {
    await checkAnswers(servers, workload);
    const loads = await Promise.all(servers.map((server) => loadOn(server, workload)));
    const runs =
      kind === 'mssql'
        ? await withDatabaseAlone(database, workload, (alone) => measure([...loads, alone]))
        : await measure(loads);
    return Object.fromEntries(runs.map((five, at) => [names[at] ?? 'Database alone', five]));
  });
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${execFileSync(node, ['-v'])}`);
printHead(
  'Workload',
  'Server',
  'Requests/s',
  'procql ÷ this server',
  'Median, ms',
  'p99, ms',
  'CPU a request, ms',
  'Peak memory, MB',
);
const results = {};
for (const workload of chosen) {
  const { title, clients } = workloads[workload];
  // A lone client's speed is what it waits for a usual request.
  const speedOf = ({ perSecond, medianMs }) => (clients === 1 ? 1000 / medianMs : perSecond);
  const runsByName = await race(workload);
  results[title] = {};
  for (const [name, runs] of Object.entries(runsByName)) {
    const all = (figure) => runs.map((run) => run[figure]);
    const ratios = runs.map((run, round) => speedOf(runsByName.procql[round]) / speedOf(run));
    results[title][name] = median(all('perSecond'));
    printRow(
      name === names[0] ? title : '',
      name,
      withRange(all('perSecond')),
      name === 'procql' ? '' : withRange(ratios, (ratio) => ratio.toFixed(ratio < 10 ? 2 : 1)),
      ...['medianMs', 'p99Ms', 'cpuMs'].map((figure) => median(all(figure)) ?? ''),
      runs.at(-1).peakMb ?? '',
    );
  }
}
if (process.env.BENCH_CHART) writeFileSync(process.env.BENCH_CHART, chartOf(results));
