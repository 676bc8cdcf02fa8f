// `npm run bench:hostile [requests] [seed]`: malformed and extreme requests to the sample, under a 256 MB heap.
import { spawn } from 'node:child_process';
import { on } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { hostileRequest } from '../test/generators/hostile-requests.js';
import { printHead, printRow } from './table.js';

const [requests = 20_000, seed = 1] = process.argv.slice(2).map(Number);
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const server = spawn(
  process.execPath,
  ['--max-old-space-size=256', '--import', path('watch-event-loop.js'), path('../dist/scripts/start.js')],
  { env: { ...process.env, HOST: '127.0.0.1', PORT: '0' }, stdio: ['ignore', 'pipe', 'inherit'] },
);
process.on('exit', () => server.kill('SIGKILL'));
const lines = on(createInterface(server.stdout), 'line', { close: ['close'] });

/** Reads the server's output up to a match, and counts the log lines on the way. */
async function readUntil(pattern) {
  for (let logLines = 0; ; logLines++) {
    const { value, done } = await lines.next();
    if (done) throw new Error('The server has ended.');
    const match = pattern.exec(value[0]);
    if (match) return { found: match[1], logLines };
  }
}

function sinceLastTime() {
  server.kill('SIGUSR2');
  return readUntil(/^held (\d+) ms$/);
}

const { found: url } = await readUntil(/(http:\S+graphql)/);
await sinceLastTime();
const worst = new Map();
for (let at = 0; at < requests; at++) {
  const requestSeed = seed * 1_000_000 + at;
  const { kind, search, init } = hostileRequest(requestSeed);
  const start = performance.now();
  // A server that refuses a long body may close the connection before the client has sent it all.
  const reply = await fetch(url + search, init)
    .then(async (response) => ({ status: response.status, bytes: (await response.arrayBuffer()).byteLength }))
    .catch(() => ({ status: 0, bytes: 0 }));
  const tookMs = performance.now() - start;
  const { found, logLines } = await sinceLastTime().catch((error) => {
    throw new Error(`After ${kind}, with seed ${requestSeed}: ${error.message}`);
  });
  const row = worst.get(kind) ?? {
    count: 0,
    heldMs: 0,
    seed: 0,
    tookMs: 0,
    logLines: 0,
    bytes: 0,
    faults: 0,
  };
  worst.set(kind, row);
  if (Number(found) >= row.heldMs) Object.assign(row, { heldMs: Number(found), seed: requestSeed });
  row.count++;
  row.tookMs = Math.max(row.tookMs, tookMs);
  row.logLines = Math.max(row.logLines, logLines);
  row.bytes = Math.max(row.bytes, reply.bytes);
  row.faults += Number(reply.status >= 500);
}

printHead(
  'Kind',
  'Requests',
  'Longest hold, ms',
  'Its seed',
  'Slowest, ms',
  'Most log lines',
  'Largest reply, kB',
  '5xx',
);
const rows = [...worst].sort(([, a], [, b]) => b.heldMs - a.heldMs);
for (const [kind, { count, heldMs, seed, tookMs, logLines, bytes, faults }] of rows) {
  printRow(kind, String(count), heldMs, String(seed), tookMs, logLines, bytes / 1000, faults);
}
process.exit(rows.some(([, { heldMs, faults }]) => heldMs > 1000 || faults > 0) ? 1 : 0);
