import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { diff } from '@graphql-inspector/core';
import { buildSchema, isScalarType } from 'graphql';
import { type Catalog, qualifiedName } from '../catalog/catalog.js';
import { printCatalog, readCatalogFile } from '../catalog/file.js';
import { asFormat1 } from '../catalog/format-1.js';
import type { Config } from '../config/config.js';
import { messageOf } from '../error-message.js';
import { selectProcedures } from '../plan/selection.js';
import { SetupError } from '../setup-error.js';
import { readTextFile } from '../text-file.js';
import { clientSchemaOf, printClientSchema } from './client-schema.js';
import { type ConfigOptions, configFrom, withoutQuotes } from './config-options.js';
import { readOperations } from './operations/read-operations.js';
import { reportOperations } from './operations/report.js';
import { printReport, printWarning } from './output.js';
import { snapshotFiles, takeSnapshot } from './snapshot.js';
import { keepSamples } from './trial-calls.js';

export interface CheckOptions extends ConfigOptions {
  /** Patterns of the files that hold clients' operations. */
  operations?: string[];
}

export async function check(options: CheckOptions): Promise<void> {
  const config = await configFrom(options);
  const { catalogFile, schemaFile, clientSchemaFile } = snapshotFiles(config, options.config);
  const pulled = await readCatalogFile(catalogFile);
  const pulledSdl = await readTextFile(schemaFile);
  const patterns = options.operations?.map(withoutQuotes);
  const operations = patterns && (await readOperations(patterns, printWarning));
  const { catalog, plan, sdl } = await takeSnapshot(config, (live) => {
    keepSamples(live, pulled, config);
    keepUnusedFacts(live, pulled, config);
    if (pulled.migratedFrom) Object.assign(live, asFormat1(live, pulled));
  });
  printReport(plan);

  const drift = [...catalogChanges(pulled, catalog), ...(await schemaChanges(pulledSdl, sdl, schemaFile))];
  if (drift.length === 0 && (await isClientSchemaStale(clientSchemaFile, sdl)))
    drift.push(['stale', clientSchemaFile]);
  reportDrift(drift, `${catalogFile} and ${schemaFile}`);
  const areSound =
    !operations || reportOperations(operations, clientSchemaOf(pulledSdl), clientSchemaOf(sdl));
  if (drift.length > 0 || !areSound) process.exitCode = 1;
}

function reportDrift(drift: Change[], files: string): void {
  if (drift.length === 0) {
    console.log(`The database matches ${files}.`);
    return;
  }
  console.log(`\nThe database or the config has drifted from ${files}:`);
  for (const [mark, change] of drift) console.log(`  ${mark.padEnd(9)} ${change}`);
  console.log('Run `procql pull` to accept this.');
}

/** It may be missing: earlier releases didn't write it, and a team need not keep it. */
async function isClientSchemaStale(file: string, sdl: string): Promise<boolean> {
  if (!existsSync(file)) return false;
  const changes = await schemaChanges(await readTextFile(file), printClientSchema(sdl), file);
  return changes.length > 0;
}

/** What following a procedure shows is no drift, unless config rests on it. */
function keepUnusedFacts(live: Catalog, pulled: Catalog, config: Config): void {
  const old = new Map(pulled.procedures.map((it) => [qualifiedName(it), it.followed]));
  for (const [procedure, selected] of selectProcedures(config, live.procedures)) {
    if (!selected.config.fromSource) procedure.followed = old.get(qualifiedName(procedure));
  }
}

type Change = [mark: string, change: string];

function catalogChanges(...catalogs: [Catalog, Catalog]): Change[] {
  const [before, after] = catalogs.map((catalog) => {
    const { procedures, ...settings }: Catalog = JSON.parse(printCatalog(catalog));
    return new Map<string, Record<string, unknown>>([
      ['The database', settings],
      ...procedures.map((it) => [qualifiedName(it), { ...it }] as const),
    ]);
  });
  return [...new Set([...(before?.keys() ?? []), ...(after?.keys() ?? [])])].flatMap((name): Change[] => {
    const [old, now] = [before?.get(name), after?.get(name)];
    if (!old || !now) return [[old ? 'removed' : 'added', name]];
    const keys = Object.keys({ ...old, ...now }).filter((key) => !isDeepStrictEqual(old[key], now[key]));
    return keys.length > 0 ? [['changed', `${name}: ${keys.join(', ')}`]] : [];
  });
}

async function schemaChanges(before: string, after: string, file: string): Promise<Change[]> {
  if (before.trim() === after.trim()) return [];
  const build = (sdl: string) => {
    try {
      return buildSchema(sdl, { assumeValid: true });
    } catch (error) {
      throw new SetupError(`${file} is damaged: ${messageOf(error)} Run \`procql pull\` to write it again.`);
    }
  };
  const schema = build(after);
  // A scalar's description is procql's own, and can change with a release.
  const changes = (await diff(build(before), schema)).filter(
    ({ type, path = '' }) => !(type === 'TYPE_DESCRIPTION_CHANGED' && isScalarType(schema.getType(path))),
  );
  return changes.map(({ criticality, message }) => [
    criticality.level === 'BREAKING' ? 'BREAKING' : 'schema',
    message,
  ]);
}
