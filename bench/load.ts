import autocannon from 'autocannon';
import { requestOf } from './workloads.js';

const warmUpSeconds = 8;
const runSeconds = Number(process.env.BENCH_SECONDS ?? 5);
const turnsEach = 200;

/** Warms a server up, and gives the run of median speed out of three. Any error fails it. */
export async function measure({ url, usage }, workload, { connections = 16, size = 1 } = {}) {
  async function run(duration) {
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
    const { cpuMs } = await usage();
    const failures = result.errors + result.non2xx + result.mismatches;
    if (failures > 0) throw new Error(`${failures} requests of ${workload} failed.`);
    const { total } = result.requests;
    return {
      perSecond: total / result.duration,
      p99Ms: result.latency.p99,
      cpuMs: (cpuMs - before.cpuMs) / result.requests.sent,
    };
  }

  await run(warmUpSeconds);
  const runs = [await run(runSeconds), await run(runSeconds), await run(runSeconds)];
  return { ...runs.sort((a, b) => a.perSecond - b.perSecond)[1], peakMb: (await usage()).peakMb };
}
