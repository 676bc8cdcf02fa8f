import autocannon from 'autocannon';
import { requestOf } from './workloads.js';

const warmUpSeconds = 6;
const runSeconds = Number(process.env.BENCH_SECONDS ?? 4);
const turnsEach = 200;

/**
 * Warms the servers up, and gives for each the run of median speed out of three. They take turns within
 * each round, so that a machine whose speed drifts treats them alike.
 */
export async function measure(servers, workload, { connections = 16, size = 1 } = {}) {
  /** Times a number of requests to the last reply: stopping by the clock would cheat a slow server. */
  async function run({ url, usage }, wanted) {
    const amount = connections * Math.max(Math.round(wanted / connections), 2);
    const before = await usage();
    let turn = 0;
    const loading = autocannon({
      url,
      connections,
      amount,
      timeout: 60,
      sampleInt: 100,
      setupClient: (client) =>
        client.setRequests(Array.from({ length: turnsEach }, () => requestOf(workload, ++turn, size))),
      verifyBody: (body) => body.startsWith('{"data":{') && !body.includes('"errors"'),
    });
    const start = performance.now();
    let end = start;
    const { errors, non2xx, mismatches, latency } = await loading.on('response', () => {
      end = performance.now();
    });
    if (errors + non2xx + mismatches > 0) throw new Error(`Some requests of ${workload} failed.`);
    const { cpuMs, peakMb } = await usage();
    return {
      perSecond: (1000 * amount) / (end - start),
      p99Ms: latency.p99,
      cpuMs: (cpuMs - before.cpuMs) / amount,
      peakMb,
    };
  }

  const speeds = [];
  for (const server of servers) {
    // The first requests open the pool, and say little about speed.
    let { perSecond } = await run(server, 0);
    for (const until = performance.now() + 1000 * warmUpSeconds; performance.now() < until; )
      ({ perSecond } = await run(server, perSecond));
    speeds.push(perSecond);
  }
  const runs = servers.map(() => []);
  for (let round = 0; round < 3; round++) {
    for (const [at, server] of servers.entries()) runs[at].push(await run(server, speeds[at] * runSeconds));
  }
  return runs.map((three) => ({
    ...three.toSorted((a, b) => a.perSecond - b.perSecond)[1],
    peakMb: three[2].peakMb,
  }));
}
