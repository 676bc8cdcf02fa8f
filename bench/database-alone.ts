// The limit that no server can pass: a workload's EXECs in the cheapest T-SQL that we know, with the replies unread.
import { ok } from 'node:assert';
import { driverConfig } from '../src/database/mssql/connection-string.js';
import { Pool } from '../src/database/mssql/pool.js';
import { figuresOf } from './load.js';
import { workloads } from './workloads.js';

const loop = (times, statements) =>
  `DECLARE @last int = @key + ${times}; WHILE @key < @last BEGIN ${statements} SET @key += 1; END`;
const getCustomer = 'EXEC Sales.uspGetCustomer @key;';
const getMe = `DECLARE @claim nvarchar(20) = @key;
EXEC sys.sp_set_session_context N'customerId', @claim; EXEC Sales.uspGetMe;`;

/** What one round trip runs, and how many requests' work that is. Small reads go together, one for each client. */
const trips = {
  One: { text: loop(16, getCustomer), requests: 16 },
  Users: { text: loop(16, getMe), requests: 16 },
  Lone: { text: getCustomer },
  Linked: { text: `EXEC Sales.uspListOrders @key, 100; ${loop(100, getCustomer)}` },
  Many: { text: 'EXEC Sales.uspListOrders @key, 10000;' },
  Write: { text: 'DECLARE @inStock int; EXEC Sales.uspRestockProduct @key, 1, @inStock OUTPUT;' },
  Entities: { text: loop(100, getCustomer) },
};

/** A text is prepared within this many uses, and until then its replies are read, for its handle and any error. */
const repliesRead = 20;

/** Runs `work` with a load like those of `loadOn`. */
export async function withDatabaseAlone(databaseUrl, workload, work) {
  const { text, requests = 1 } = trips[workload];
  const connections = Math.min(workloads[workload].clients ?? 16, 10);
  const pool = new Pool(driverConfig(databaseUrl, { poolSize: connections }));
  const leases = await Promise.all(Array.from({ length: connections }, () => pool.lease()));
  let turn = 0;
  const nextRequest = () => ({
    text: `SET NOCOUNT ON; ${text}`,
    parameters: [{ name: 'key', type: 'int', value: 9 + ((turn++ * 101) % 1000) }],
    recurs: true,
  });

  async function warmUp({ channel }) {
    for (let use = 0; use < repliesRead; use++) {
      const sets = await channel.query(nextRequest());
      ok(
        sets.every(({ rows }) => rows.length > 0),
        `The database alone found no rows for ${workload}.`,
      );
    }
  }

  async function run(wanted) {
    const latencies = [];
    const start = performance.now();
    let tripsLeft = Math.max(wanted / requests, connections);
    async function keepSending({ channel }) {
      while (tripsLeft-- > 0) {
        const sentAt = performance.now();
        await channel.send(nextRequest(), { stopped: true });
        latencies.push(...Array(requests).fill(performance.now() - sentAt));
      }
    }
    await Promise.all(leases.map(keepSending));
    return figuresOf(performance.now() - start, latencies);
  }

  try {
    await Promise.all(leases.map(warmUp));
    return await work(run);
  } finally {
    for (const lease of leases) lease.release();
    await pool.close();
  }
}
