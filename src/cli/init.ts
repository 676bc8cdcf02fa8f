import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import type { Catalog, ObjectName } from '../catalog/catalog.js';
import type { Config } from '../config/config.js';
import { defaultConfigFile, findConfigFile, loadConfig } from '../config/load.js';
import { designApi } from '../design/design.js';
import { printConfigFile, printEntries } from '../design/print.js';
import { summaryOf } from '../design/summary.js';
import { verifyProposal } from '../design/verify.js';
import { messageOf } from '../error-message.js';
import { openConfiguredDatabase, readLiveCatalog } from '../instance.js';
import { makePlan } from '../plan/make-plan.js';
import { patternWarnings } from '../plan/warnings.js';
import { SetupError } from '../setup-error.js';
import { readTextFile } from '../text-file.js';
import { type ConfigOptions, withoutQuotes } from './config-options.js';
import { printWarning, progressPrinter } from './output.js';

export async function init(options: ConfigOptions & { update?: boolean }): Promise<void> {
  const path = options.config ?? findConfigFile() ?? defaultConfigFile;
  const include = (options.include ?? ['*']).map(withoutQuotes);
  if (options.update) return proposeUpdate(path, include);
  if (existsSync(path)) {
    throw new SetupError(
      `${path} already exists. Add --update to see entries for the procedures that it lacks, or name a new file with --config.`,
    );
  }

  const input = await readDatabase({ include });
  const { catalog, dialect, structure } = input;
  const design = designApi(input);
  const plan = verifyProposal(design.proposal, catalog, dialect);
  await writeFile(path, printConfigFile(design.proposal), { flag: 'wx' }).catch((error) => {
    throw new SetupError(`Cannot write ${path}: ${messageOf(error)}.`);
  });
  console.log(summaryOf(design, plan, catalog.procedures.length).join('\n'));
  for (const warning of [...patternWarnings({ include }, catalog), ...structure.gaps]) printWarning(warning);
  console.log(
    `\nWrote ${path}. Answer the questions at its top, remove what clients should not call, then run \`procql serve\`.`,
  );
}

/** The entries go to the standard output, so the file stays as its author left it. */
async function proposeUpdate(path: string, include: string[]): Promise<void> {
  if (!existsSync(path)) throw new SetupError(`There is no ${path} to update. Run \`procql init\` first.`);
  const config = await loadConfig(path);
  const text = await readTextFile(path);
  const input = await readDatabase({ ...config, include: [...(config.include ?? []), ...include] });
  const existing = makePlan(input.catalog, config, input.dialect);
  const served = new Set(existing.servedProcedures.map(({ cataloged }) => cataloged));
  const procedures = input.catalog.procedures.filter((it) => served.has(it) || !isCommentedOut(it, text));
  if (procedures.length === served.size) return console.error(`${path} has every procedure.`);

  const catalog: Catalog = { ...input.catalog, procedures };
  const design = designApi({ ...input, catalog, existing });
  const plan = verifyProposal(design.proposal, catalog, input.dialect, config);
  console.log(printEntries(design.proposal, '  ', true).join('\n'));
  console.error(`\n${summaryOf(design, plan, procedures.length - served.size).join('\n')}`);
  for (const gap of input.structure.gaps) printWarning(gap);
  console.error(`\nCopy what you want into ${path}, which is unchanged.`);
}

async function readDatabase(config: Config) {
  const database = await openConfiguredDatabase(config);
  try {
    const catalog = await readLiveCatalog(database, config, progressPrinter());
    return { catalog, structure: await database.readStructure(), dialect: database.dialect(catalog) };
  } finally {
    await database.close();
  }
}

/** Someone has seen such an entry, and left it off. */
function isCommentedOut({ schema, name }: ObjectName, text: string): boolean {
  const lower = text.toLowerCase();
  return [`${schema}.${name}`, name].some((it) =>
    ["'", '"'].some((mark) => lower.includes(`${mark}${it.toLowerCase()}${mark}:`)),
  );
}
