import { type Catalog, type ObjectName, type Procedure, qualifiedName } from '../../catalog/catalog.js';
import { openCatalog } from '../../catalog/file.js';
import type { Config } from '../../config/config.js';
import { defaultLimits } from '../../config/limits.js';
import { findConfigFile } from '../../config/load.js';
import { ConfigError, type ConfigPath, Problems } from '../../config/problems.js';
import type { Database, Trip } from '../../database/database.js';
import { createInstance, openConfiguredDatabase, readLiveCatalog } from '../../instance.js';
import { looseName, procedureFinder } from '../../plan/matching.js';
import type { ServedProcedure } from '../../plan/plan.js';
import { selectProcedures } from '../../plan/selection.js';
import { SetupError } from '../../setup-error.js';
import { type ConfigOptions, configFrom } from '../config-options.js';
import { progressPrinter } from '../output.js';
import { keepSamples } from '../trial-calls.js';
import { printExplanation } from './print.js';

const mostListed = 20;

export async function explain(name: string, options: ConfigOptions): Promise<void> {
  const hasConfig = Boolean(options.config ?? findConfigFile());
  const config = await configFrom({ ...options, include: options.include ?? [] });
  const database = await openConfiguredDatabase(config);
  try {
    console.log(await explanationOf(name, database, hasConfig || options.include ? config : undefined));
  } finally {
    await database.close();
  }
}

export async function explanationOf(name: string, database: Database, config?: Config): Promise<string> {
  try {
    return await explainUnder(config ?? {}, config !== undefined, name, database);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    // Its mistake may be the very reason for asking.
    const withoutConfig = await explainUnder({ asText: config?.asText }, false, name, database);
    return `${error.message}\nSo this is the procedure as it would be served with no config.\n\n${withoutConfig}`;
  }
}

async function explainUnder(config: Config, hasConfig: boolean, name: string, database: Database) {
  let isChosen = false;
  const catalog = await readLiveCatalog(database, config, progressPrinter(), (names) => {
    const chosen = [...selectProcedures(config, names).keys()];
    const wanted = findProcedure(name, names);
    isChosen = chosen.includes(wanted);
    return [...chosen, wanted];
  });
  const procedure = findProcedure(name, catalog.procedures);
  await addSamples(catalog, config);

  const entry = isChosen || procedure.skipped ? {} : { [qualifiedName(procedure)]: {} };
  const complete = { ...config, procedures: { ...config.procedures, ...entry } };
  const instance = await createInstance(complete, { database, catalog });
  await instance.close();
  const served = instance.plan.servedProcedures.find((it) => it.cataloged === procedure);
  const explanation = await database.explain(tripFor(procedure, served, config));
  const isLeftOut = hasConfig && !isChosen;
  return printExplanation({ procedure, served, schema: instance.schema, isLeftOut, ...explanation });
}

function findProcedure<Item extends ObjectName>(name: string, all: Item[]): Item {
  let fault = '';
  class NameProblems extends Problems {
    override add(_: ConfigPath, message: string): undefined {
      fault = message;
    }
  }
  const found = procedureFinder(all)(name, new NameProblems(), []);
  if (found) return found;
  const containing = all.map(qualifiedName).filter((it) => looseName(it).includes(looseName(name)));
  if (containing.length === 0) throw new SetupError(`Cannot explain it: ${fault}`);
  const list = containing.length > mostListed ? [...containing.slice(0, mostListed), '…'] : containing;
  throw new SetupError(
    [`${name} is not the name of one procedure. These have it in theirs:`, ...list].join('\n  '),
  );
}

/** Only `pull` may run a sample, so its sets come from the pulled catalog, if there is one yet. */
async function addSamples(catalog: Catalog, config: Config): Promise<void> {
  const pulled = config.catalog && (await openCatalog(config.catalog).catch(() => undefined));
  if (pulled) keepSamples(catalog, pulled, config);
}

/** One call that gives every argument. Values travel as parameters, so its SQL is the same for any. */
function tripFor(procedure: Procedure, served: ServedProcedure | undefined, { auth }: Config): Trip {
  const args = procedure.parameters.map(({ table }, position) => {
    const input = served?.inputs[position];
    if (!input?.argument && !input?.claim && input?.fallback === undefined) return undefined;
    return table ? [table.columns.filter(({ generated }) => !generated).map(() => null)] : null;
  });
  return {
    procedure,
    calls: [args],
    contexts: [Object.keys(auth?.sessionContext ?? {}).map((key) => [key, null])],
    limits: defaultLimits,
    hasPayload: served?.payload !== undefined,
  };
}
