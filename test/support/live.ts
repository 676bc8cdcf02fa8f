// Makes scratch databases on a live server.
import pg from 'pg';
import { driverConfig } from '../../src/database/mssql/connection-string.js';
import { Pool } from '../../src/database/mssql/pool.js';
import { installScripts } from '../../src/scripts/install.js';

export const kindOfUrl = (url) => (/^postgres/.test(url) ? 'postgres' : 'mssql');

/** The same login, at another database or behind a proxy, which can't read encrypted traffic. */
export function mssqlUrl(url, database, proxyPort) {
  const { server, port = 1433, user, password, options } = driverConfig(url, { poolSize: 1 });
  const login = [user, password].map(encodeURIComponent).join(':');
  const address = proxyPort ? `127.0.0.1:${proxyPort}` : `${server}:${port}`;
  const encrypt = proxyPort ? false : options.encrypt;
  return `mssql://${login}@${address}/${database}?encrypt=${encrypt}&trustServerCertificate=${options.trustServerCertificate}`;
}

/** Runs T-SQL batches in turn, and gives the last one's result sets. */
export async function runTsql(url, ...batches) {
  const pool = new Pool(driverConfig(url, { poolSize: 1 }));
  try {
    let sets = [];
    for (const text of batches) sets = await pool.use(({ channel }) => channel.query({ text }));
    return sets;
  } finally {
    await pool.close();
  }
}

export async function runPostgres(url, ...scripts) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    for (const script of scripts) await client.query(script);
  } finally {
    await client.end();
  }
}

/** Replaces the database of this name with one that has run the scripts, and returns its URL. */
export async function createDatabase(url, name, scripts) {
  if (kindOfUrl(url) === 'postgres') {
    // A Babelfish server can play both parts, and its two kinds of database share their names.
    name += '_pg';
    await runPostgres(
      url,
      `drop database if exists ${name} with (force)`,
      `create database ${name}`,
      `alter database ${name} set timezone = 'UTC'`,
    );
    const created = Object.assign(new URL(url), { pathname: name }).href;
    await runPostgres(created, ...scripts);
    return created;
  }
  try {
    await runTsql(mssqlUrl(url, 'master'), `DROP DATABASE IF EXISTS ${name}`);
    await installScripts(mssqlUrl(url, name), scripts, 'Sales');
  } catch (error) {
    // Either server may fail one of two databases that are made at the same moment.
    if (/concurrently updated|exclusive lock on database 'model'/.test(error.message))
      return createDatabase(url, name, scripts);
    throw error;
  }
  return mssqlUrl(url, name);
}
