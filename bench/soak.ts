// `npm run soak [operations] [minutes]`: mixed operations from many identities, through a proxy that breaks connections.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { driverConfig } from '../src/database/mssql/connection-string.js';
import { createDatabase, mssqlUrl, runTsql } from '../test/support/live.js';
import { liveUpstream, startProxy } from '../test/support/proxy.js';
import { auth, tokenFor } from '../test/support/tokens.js';
import { inBench, procql, serverUrl, withServer } from './servers.js';

// It ends with whichever comes first.
const [operations = 10_000, minutes = 45] = process.argv.slice(2).map(Number);
const [identities, clients, heapSamples] = [50, 16, 10];
const database = await createDatabase(serverUrl, 'procql_soak', [
  readFileSync(inBench('schema/soak.sql'), 'utf8'),
]);
const folder = mkdtempSync(join(tmpdir(), 'procql-'));
const config = {
  include: ['dbo.*'],
  procedures: { WriteAtomically: { transaction: true } },
  types: { WritePayload: { fields: { look: { procedure: 'Look' } } } },
  transactions: true,
  auth: { ...auth, sessionContext: { owner: 'sub' } },
  database: { poolSize: 4 },
  limits: { timeoutMs: 5000 },
  logLevel: 'silent',
};
writeFileSync(join(folder, 'procedures.config.mjs'), `export default ${JSON.stringify(config)};`);

const write = (field, misdeed?) => (id) =>
  `mutation { done: ${field}(id: ${id}, misdeed: ${misdeed ? `"${misdeed}"` : null}) { returnCode } }`;
/** Stores its id three times, and reads in between. The second write does the misdeed. */
const transaction = (misdeed?) => (id) =>
  `mutation @transaction {
  first: write(id: ${id}) { look(id: 1) { owner } }
  second: write(id: ${id}, misdeed: ${misdeed ? `"${misdeed}"` : null}) { returnCode }
  third: writeAtomically(id: ${id}) { returnCode }
}`;
const misdeeds = ['leaveOpen', 'throwOpen', 'commit', 'rollBack'];
const mix = fc.oneof(
  ...[
    [
      500,
      (id) =>
        `{ a: look(id: ${id}) { ...row } b: look(id: ${id + 1}) { ...row } } fragment row on LookRow { id owner transactions }`,
    ],
    [230, write('write')],
    [80, transaction()],
    ...misdeeds.map((misdeed) => [5, transaction(misdeed)]),
    [100, write('writeAtomically')],
    [30, write('writeAtomically', 'raise')],
    [19, write('write', 'leaveOpen')],
    [19, write('write', 'throwOpen')],
    [2, () => '{ impersonate { returnCode } }'],
  ].map(([weight, query]) => ({ weight, arbitrary: fc.constant(query) })),
);
const script = fc
  .sample(fc.tuple(mix, fc.noBias(fc.nat(identities - 1))), { seed: 1, numRuns: operations })
  .entries();
const tokens = await Promise.all(
  Array.from({ length: identities }, (_, at) => tokenFor({ sub: `user${at}` })),
);

const counts = {
  operations: 0,
  sharedTrips: 0,
  faults: 0,
  outages: 0,
  reads: 0,
  acknowledged: 0,
  refused: 0,
  unknown: 0,
};
const transactions = { acknowledged: 0, refused: 0, unknown: 0 };
const faults = {
  lost: 0,
  repeated: 0,
  halfWritten: 0,
  refusedYetWritten: 0,
  wrongIdentity: 0,
  inheritedTransaction: 0,
  openAtEnd: 0,
};
const writes = new Map();
const [heapMb, residentMb] = [[], []];
let samplesTaken = 0;
const wire = await startProxy(() => liveUpstream(driverConfig(database, { poolSize: 1 })));

function breakEverySoOften() {
  const kinds = ['cutBefore', 'cutDuring', 'cutAfter', 'stall'];
  let requests = 0;
  wire.faultFor = (text) => {
    // A trip that callers share has their claims end to end.
    if (/user\d+user/.test(text)) counts.sharedTrips++;
    return ++requests % 150 === 0 ? kinds[counts.faults++ % kinds.length] : undefined;
  };
}

function startOutage() {
  counts.outages++;
  wire.refusing = true;
  wire.cutAll();
  setTimeout(() => Object.assign(wire, { refusing: false }), 1000);
}

async function client({ url, usage }) {
  for (const [id, [queryFor, identity]] of script) {
    const progress = Math.max((id + 1) / operations, (performance.now() - start) / (60_000 * minutes));
    if (progress * heapSamples >= samplesTaken + 1 && samplesTaken++ < heapSamples) {
      const usedNow = await usage({ collect: true });
      heapMb.push(Math.round(usedNow.heapMb));
      residentMb.push(Math.round(usedNow.residentMb));
    }
    if (progress > 1) return;
    counts.operations++;
    if (id % 3000 === 2500) startOutage();
    const [query, owner] = [queryFor(id), `user${identity}`];
    const headers = { 'content-type': 'application/json', authorization: `Bearer ${tokens[identity]}` };
    const { data, errors } = await (
      await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query }) })
    ).json();
    if (query.startsWith('mutation')) {
      const outcome = !errors
        ? 'acknowledged'
        : errors.some((it) => it.extensions.outcome)
          ? 'unknown'
          : 'refused';
      const isTransaction = query.includes('@transaction');
      (isTransaction ? transactions : counts)[outcome]++;
      writes.set(id, { owner, outcome, times: isTransaction ? 3 : 1 });
      if (data.first && data.first.look[0].owner !== owner) faults.wrongIdentity++;
    }
    for (const [offset, [row] = []] of [data.a ?? undefined, data.b ?? undefined].entries()) {
      if (!row) continue;
      counts.reads++;
      if (row.owner !== owner || row.id !== id + offset) faults.wrongIdentity++;
      if (row.transactions !== 0) faults.inheritedTransaction++;
    }
  }
}

const start = performance.now();
const soak = async (server) => {
  breakEverySoOften();
  await Promise.all(Array.from({ length: clients }, () => client(server)));
  const open =
    'SELECT COUNT(*) FROM sys.dm_exec_sessions WHERE open_transaction_count > 0 AND session_id <> @@SPID';
  faults.openAtEnd = (await runTsql(database, open))[0].rows[0][0];
};
await withServer(procql('serve'), mssqlUrl(database, 'procql_soak', wire.port), soak, folder);
await wire.close();
rmSync(folder, { recursive: true });

const [{ rows }] = await runTsql(database, 'SELECT Id, MIN(Owner), COUNT(*) FROM dbo.Entry GROUP BY Id');
const stored = new Map(rows.map(([id, owner, times]) => [id, { owner, times }]));
for (const [id, { owner, outcome, times }] of writes) {
  const entry = stored.get(id);
  if (!entry && outcome === 'acknowledged') faults.lost++;
  if (entry && outcome === 'refused') faults.refusedYetWritten++;
  if (entry?.times > times) faults.repeated++;
  if (entry?.times < times) faults.halfWritten++;
  if (entry && entry.owner !== owner) faults.wrongIdentity++;
}
console.log(
  { seconds: Math.round((performance.now() - start) / 1000), ...counts, transactions, heapMb, residentMb },
  faults,
);
const isSound = Object.values(faults).every((count) => count === 0) && heapMb.at(-1) < 1.25 * heapMb[0];
process.exitCode = isSound && counts.acknowledged > 0 && transactions.acknowledged > 0 ? 0 : 1;
