import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { readCatalogFile } from '../catalog/file.js';
import { findConfigFile } from '../config/load.js';
import { ConfigError } from '../config/problems.js';
import { messageOf } from '../error-message.js';
import { createInstance, type Instance, openConfiguredDatabase, readLiveCatalog } from '../instance.js';
import type { Address } from '../server/lifecycle.js';
import { type ConfigOptions, configFrom } from './config-options.js';
import { progressPrinter } from './output.js';
import { runServer } from './run-server.js';
import { keepSamples } from './trial-calls.js';

const pollMs = 500;

/** Reads the database even where config names a catalog, since following it is the point. */
export async function serveAndWatch(options: ConfigOptions, address: Address): Promise<void> {
  const readConfigText = () => readFile(options.config ?? findConfigFile() ?? '', 'latin1').catch(() => '');
  /** A load is waiting for the database, or failed there. Then it may work with no change at all. */
  let isAtDatabase = false;

  // Each state is noted before it is read, so that a change during a load causes another.
  async function load(): Promise<Instance> {
    isAtDatabase = false;
    const config = await configFrom(options);
    const database = await openConfiguredDatabase(config);
    try {
      isAtDatabase = true;
      await database.checkConnection();
      fingerprint = await database.fingerprint();
      const catalog = await readLiveCatalog(database, config, progressPrinter());
      isAtDatabase = false;
      if (typeof config.catalog === 'string' && existsSync(config.catalog))
        keepSamples(catalog, await readCatalogFile(config.catalog), config);
      return await createInstance(config, { catalog });
    } finally {
      await database.close();
    }
  }

  let fingerprint = '';
  let configText = await readConfigText();
  let current = await load();
  const swap = await runServer(current, address);
  /** Why the last load failed, if it is to be tried again. */
  let outage: string | undefined;
  for (;;) {
    await sleep(pollMs);
    const latestText = await readConfigText();
    const latestFingerprint = await current.database.fingerprint().catch(() => fingerprint);
    if (latestText === configText && latestFingerprint === fingerprint && !outage) continue;
    [configText, fingerprint] = [latestText, latestFingerprint];
    try {
      current = await load();
      outage = undefined;
      swap(current);
    } catch (error) {
      const cause = messageOf(error);
      if (cause !== outage) console.error(`${cause}\nThe last good schema is still being served.`);
      outage = isAtDatabase && !(error instanceof ConfigError) ? cause : undefined;
    }
  }
}
