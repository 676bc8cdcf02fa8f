import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sampleScripts } from '../src/cli/sample.js';
import { driverConfig } from '../src/database/mssql/connection-string.js';
import { createDatabase, kindOfUrl } from '../test/support/live.js';
import { auth } from '../test/support/tokens.js';
import { workloads } from './workloads.js';

export const inBench = (path) => fileURLToPath(new URL(path, import.meta.url));

export const serverUrl = process.env.BENCH_DATABASE_URL;
if (!serverUrl) {
  console.error('Set BENCH_DATABASE_URL to a server on which this login may create databases.');
  process.exit(1);
}
export const kind = kindOfUrl(serverUrl);

/** Makes the database procql_bench anew, with the sample, the benchmark's rows, and any more scripts of schema/. */
export async function createBenchDatabase(...more) {
  const own = [kind, ...more].map((name) => readFileSync(inBench(`schema/${name}.sql`), 'utf8'));
  const scripts = [...(await sampleScripts(kind)), ...own];
  return createDatabase(serverUrl, 'procql_bench', scripts);
}

export const procql = (...args) => [inBench('../dist/cli/main.js'), ...args];

/** The command that serves a workload with the procql of a checkout. */
export function procqlFor(workload, checkout = inBench('..')) {
  const config = inBench(`contenders/${workloads[workload].claims ? 'signed-in' : 'procql'}.config.mjs`);
  return [join(checkout, 'dist/cli/main.js'), 'serve', '--config', config];
}

// PostGraphile needs Node 22, and it is only fair that procql then runs on the same Node.
const needsNewerNode = kind === 'postgres' && Number.parseInt(process.versions.node, 10) < 22;
const newerNode = inBench('node_modules/node/bin/node');
export const node = needsNewerNode && existsSync(newerNode) ? newerNode : process.execPath;

export function startProcess([script, ...args], databaseUrl, cwd?) {
  const env = {
    ...process.env,
    NODE_ENV: 'production',
    PORT: '0',
    HOST: '127.0.0.1',
    DATABASE_URL: databaseUrl,
    JWT_SECRET: auth.secret,
    JWT_ISSUER: auth.issuer,
    JWT_AUDIENCE: auth.audience,
  };
  if (kind === 'mssql') {
    const { server, port, database, user, password, options } = driverConfig(databaseUrl, { poolSize: 1 });
    const { encrypt, trustServerCertificate } = options;
    env.DRIVER_CONFIG = JSON.stringify({
      server,
      port,
      database,
      user,
      password,
      options: { encrypt, trustServerCertificate },
    });
    env.CONNECTION_STRING = [
      `Server=${server},${port ?? 1433};Database=${database};User Id=${user}`,
      `Password="${password.replaceAll('"', '""')}";Encrypt=${encrypt};TrustServerCertificate=${trustServerCertificate}`,
    ].join(';');
  }
  if (script.endsWith('.dll'))
    return spawn('dotnet', [script], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const execArgv = ['--expose-gc', '--import', new URL('report-usage.js', import.meta.url).href];
  return fork(script, args, {
    execPath: node,
    execArgv,
    env,
    cwd,
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
}

/** Runs `work` against a server in a process of its own. */
export async function withServer(command, databaseUrl, work, cwd?) {
  const child = startProcess(command, databaseUrl, cwd);
  const exited = once(child, 'exit');
  try {
    const url = await new Promise((resolve, reject) => {
      child.stdout.on('data', (text) => String(text).replace(/http:\S+/, resolve));
      exited.then(() => reject(new Error(`${command[0]} ended before it served.`)));
    });
    const usage = async (options = {}) => {
      // Only Node has a channel to its parent.
      if (!child.send) return (await fetch(new URL('/usage', url))).json();
      child.send(options);
      return (await once(child, 'message'))[0];
    };
    return await work({ url, usage });
  } finally {
    child.kill();
    await exited;
  }
}

export function withServers([command, ...others], databaseUrl, work, started = []) {
  if (!command) return work(started);
  return withServer(command, databaseUrl, (server) =>
    withServers(others, databaseUrl, work, [...started, server]),
  );
}
