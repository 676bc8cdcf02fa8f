import autocannon from 'autocannon';
import { requestOf } from './workloads.js';

const warmUpSeconds = 10;
const runSeconds = Number(process.env.BENCH_SECONDS ?? 6);
const turnsEach = 200;

/**
 * Warms the servers up, and gives for each the run of median speed out of three. They take turns within
 * each round, so that a machine whose speed drifts treats them alike.
 */
export async function measure(servers, workload, load = {}) {
  const rounds = [];
  for (const seconds of [warmUpSeconds, runSeconds, runSeconds, runSeconds]) {
    const round = [];
    for (const server of servers) round.push(await run(server, workload, seconds, load));
    rounds.push(round);
  }
  return servers.map((_, at) => {
    const runs = rounds.slice(1).map((round) => round[at]);
    return { ...runs.toSorted((a, b) => a.perSecond - b.perSecond)[1], peakMb: runs.at(-1).peakMb };
  });
}

/** Any error fails it. */
async function run({ url, usage }, workload, duration, { connections = 16, size = 1 }) {
  let turn = 0;
  const before = await usage();
  const result = await autocannon({
    url,
    connections,
    duration,
    timeout: 60,
    setupClient: (client) =>
      client.setRequests(Array.from({ length: turnsEach }, () => requestOf(workload, ++turn, size))),
    verifyBody: (body) => body.startsWith('{"data":{') && !body.includes('"errors"'),
  });
  // What the load left running must not count against the next run.
  await (await fetch(url, requestOf(workload, 0, size))).arrayBuffer();
  const { cpuMs, peakMb } = await usage();
  const failures = result.errors + result.non2xx + result.mismatches;
  if (failures > 0) throw new Error(`${failures} requests of ${workload} failed.`);
  const { total } = result.requests;
  return {
    perSecond: total / result.duration,
    peakMb,
    p99Ms: result.latency.p99,
    cpuMs: (cpuMs - before.cpuMs) / result.requests.sent,
  };
}
