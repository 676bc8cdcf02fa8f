import autocannon from 'autocannon';
import { median, percentile } from './table.js';
import { requestOf, workloads } from './workloads.js';

const runSeconds = Number(process.env.BENCH_SECONDS ?? 2);
const warmUpRounds = 4;
const rounds = 5;
const turnsEach = 200;

/** The figures of one run, from its length and the time that each of its requests took. */
export function figuresOf(milliseconds, latencies) {
  return {
    perSecond: (1000 * latencies.length) / milliseconds,
    medianMs: median(latencies),
    p99Ms: percentile(latencies, 0.99),
  };
}

/**
 * Gives a function that sends a server about so many requests, and times them to the last reply.
 * Stopping by the clock would cheat a slow server.
 */
export async function loadOn({ url, usage }, workload, options = {}) {
  const { clients = workloads[workload].clients ?? 16, size = 1 } = options;
  const requests = await Promise.all(
    Array.from({ length: clients * turnsEach }, (_, at) => requestOf(workload, at + 1, size)),
  );
  return async (wanted) => {
    const amount = clients * Math.max(Math.round(wanted / clients), 2);
    const before = await usage();
    let client = 0;
    const loading = autocannon({
      url,
      connections: clients,
      amount,
      timeout: 60,
      sampleInt: 100,
      setupClient: (each) => each.setRequests(requests.slice(client * turnsEach, ++client * turnsEach)),
      verifyBody: (body) => body.startsWith('{"data":{') && !body.includes('"errors"'),
    });
    const latencies = [];
    const start = performance.now();
    let end = start;
    const { errors, non2xx, mismatches } = await loading.on(
      'response',
      (_client, _status, _bytes, tookMs) => {
        end = performance.now();
        latencies.push(tookMs);
      },
    );
    if (errors + non2xx + mismatches > 0) throw new Error(`Some requests of ${workload} failed.`);
    const { cpuMs, peakMb } = await usage();
    return { ...figuresOf(end - start, latencies), cpuMs: (cpuMs - before.cpuMs) / amount, peakMb };
  };
}

/**
 * Warms each load up, and gives the figures of its five runs. The loads take turns within each round,
 * so that a machine whose speed drifts treats them alike.
 */
export async function measure(loads) {
  // The first requests open the pool, and say little about speed.
  const speeds = [];
  for (const run of loads) speeds.push((await run(0)).perSecond);
  // Warming up in turn keeps a pool from standing idle for so long that it closes its connections.
  for (let round = 0; round < warmUpRounds; round++) {
    for (const [at, run] of loads.entries()) {
      const until = performance.now() + 1000 * runSeconds;
      while (performance.now() < until) speeds[at] = (await run(speeds[at])).perSecond;
    }
  }
  const runs = loads.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, run] of loads.entries()) runs[at].push(await run(speeds[at] * runSeconds));
  }
  return runs;
}
