// Warnings about a finished plan: what can be served, but may not do what its author expects.
import { type Catalog, qualifiedName } from '../catalog/catalog.js';
import type { Config } from '../config/config.js';
import type { Dialect } from '../database/database.js';
import { patternTest } from './matching.js';
import type { ServedProcedure } from './plan.js';
import { triggerWarnings } from './trigger-warnings.js';

const oldCatalogWarning =
  'The catalog is of an older format, which says too little for calls to be as quick as they could be. Run `procql pull`.';

const mostSchemasNamed = 20;

/** Tells someone whose pattern matched nothing where the procedures are. */
function schemasNote({ allNames, procedures }: Catalog): string {
  const schemas = [...new Set((allNames ?? procedures).map(({ schema }) => schema))].sort();
  const rest = schemas.length - mostSchemasNamed;
  const list = schemas.slice(0, mostSchemasNamed).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
  if (!allNames)
    return `The catalog has ${list ? `procedures in ${list}` : 'none'}. For others, run \`procql pull\`.`;
  if (!list)
    return 'The login sees none at all. Check that the connection string names the database, and the grants.';
  return `The schemas that have procedures are: ${list}.`;
}

/** A warning for each pattern that matches no procedure. */
export function patternWarnings(config: Config, catalog: Catalog): string[] {
  // A catalog lacks what is excluded, so only a LIKE wildcard shows that an exclusion missed.
  const patterns = [...(config.include ?? []), ...(config.exclude ?? []).filter((it) => it.includes('%'))];
  const unmatched = patterns.filter((pattern) => !catalog.procedures.some(patternTest(pattern)));
  return unmatched.map(
    (pattern) =>
      `No procedure matches ${pattern}. ${pattern.includes('%') ? 'The wildcard is *.' : schemasNote(catalog)}`,
  );
}

export function warningsOf(
  config: Config,
  catalog: Catalog,
  dialect: Dialect,
  servedProcedures: ServedProcedure[],
): string[] {
  const warnings = servedProcedures.flatMap(({ procedure }) => triggerWarnings(procedure, dialect));
  if (catalog.migratedFrom) warnings.push(oldCatalogWarning);
  warnings.push(...patternWarnings(config, catalog));
  for (const served of servedProcedures) {
    const { procedure, config: own, inputs, exposed } = served;
    const name = qualifiedName(procedure);
    if (hidesReturnCode(served)) {
      warnings.push(
        `${name} can return a code other than 0, which clients don't see. Give it returnCode, errors or payload: true; or payload: false, if the code is of no interest.`,
      );
    }
    if (procedure.runsArgument && exposed) {
      warnings.push(`${name} may execute an argument as SQL. Exclude it, unless you have checked it.`);
    }
    if (procedure.readsNestLevel) {
      warnings.push(
        `${name} reads @@NESTLEVEL, which starts at 3 under procql, and not at 1. Check that it still works.`,
      );
    }
    if (!config.auth && (own.roles || inputs.some((input) => input.claim))) {
      warnings.push(`${name} needs a token, but config has no auth, so every call to it is refused.`);
    }
  }
  return warnings;
}

function hidesReturnCode({ procedure, config, payload, rules, page }: ServedProcedure): boolean {
  const isTotal = page?.pagedBy === 'procedure' && page.total?.from === 'returnCode';
  const isShown =
    payload !== undefined || isTotal || rules.some(({ returnCode }) => returnCode !== undefined);
  return procedure.returnsCode === true && !isShown && config.payload !== false;
}
