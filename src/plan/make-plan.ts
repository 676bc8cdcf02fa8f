// Where planning starts: runs the passes of this folder, in the order that they depend on.
import { type Catalog, type Procedure, qualifiedName } from '../catalog/catalog.js';
import type { Config } from '../config/config.js';
import { type ConfigPath, didYouMean } from '../config/problems.js';
import type { Dialect } from '../database/database.js';
import { Draft } from './draft.js';
import { errorTypeName } from './error-rules.js';
import { harmlessWarnings } from './harmless.js';
import { planLinks } from './links.js';
import { procedureFinder } from './matching.js';
import { planPageColumns } from './page-columns.js';
import type { ObjectType, Plan, ServedProcedure } from './plan.js';
import { builtInPayloadFields } from './result-sets.js';
import { nameRootFields } from './root-names.js';
import { configureColumns, shareRowTypes } from './row-types.js';
import { type Selected, selectProcedures } from './selection.js';
import { planProcedure } from './served-procedure.js';
import { warningsOf } from './warnings.js';

/**
 * Plans in two stages. The first says which types there are, and the second applies `config.types` to them.
 * @throws SetupError with every mistake that the config has against this catalog, in the first stage that has any.
 */
export function makePlan(catalog: Catalog, config: Config, dialect: Dialect): Plan {
  const draft = new Draft(config, dialect, catalog);
  const sorted = catalog.procedures.toSorted((a, b) => (qualifiedName(a) < qualifiedName(b) ? -1 : 1));
  const selected = selectProcedures(config, sorted);
  const skipped = sorted.filter((procedure) => procedure.skipped && selected.has(procedure));
  for (const procedure of skipped) {
    const path = selected.get(procedure)?.path;
    if (path) draft.problems.add(path, `it cannot be served: ${procedure.skipped}`);
    selected.delete(procedure);
  }

  const servedProcedures = planProcedures(draft, selected, sorted);
  draft.problems.throwIfAny();
  const objectTypes = configureTypes(draft, servedProcedures);
  draft.problems.throwIfAny();

  return {
    servedProcedures,
    objectTypes,
    inputTypes: [...draft.inputTypes.values()],
    errorTypes: [...draft.errorTypes.values()],
    skipped,
    warnings: [
      ...draft.warnings,
      ...warningsOf(config, catalog, dialect, servedProcedures),
      ...harmlessWarnings(config, sorted),
    ],
  };
}

/**
 * Plans each procedure, and adds its types to the draft. When this ends, every object type exists, and the sets that
 * share a row type share its field objects. Fields still have the names that the database suggests.
 */
function planProcedures(
  draft: Draft,
  selected: Map<Procedure, Selected>,
  sorted: Procedure[],
): ServedProcedure[] {
  // The names that config chose are taken first, so that no generated name takes one of them.
  reserveTypeNames(draft, selected);
  const fields = nameRootFields(draft, selected);
  const servedProcedures = sorted.flatMap((procedure) => {
    const entry = selected.get(procedure);
    const field = fields.get(procedure);
    return entry && field !== undefined ? planProcedure(draft, procedure, entry, field) : [];
  });
  shareRowTypes(draft, servedProcedures);
  addDeclaredTypes(draft);
  return servedProcedures;
}

/** Changes the draft's types in place. Each pass covers all of them, since a link can reach any other type. */
function configureTypes(draft: Draft, servedProcedures: ServedProcedure[]): ObjectType[] {
  const objectTypes = [...draft.objectTypes.values()];
  const payloadOwners = new Map(servedProcedures.map((served) => [served.payload, served]));
  const find = procedureFinder(servedProcedures.map((served) => ({ ...served.procedure, served })));
  const findServed = (name: string, path: ConfigPath) => find(name, draft.problems, path)?.served;

  // Columns go first, since pages and links refer to them by their final names and scalars.
  for (const type of objectTypes) configureColumns(draft, type);
  planPageColumns(draft, servedProcedures);
  for (const type of objectTypes) planLinks(draft, type, findServed, payloadOwners.get(type));
  // Only now does a type have all of its fields.
  for (const type of objectTypes) checkFieldNames(draft, type, payloadOwners.get(type));
  return objectTypes;
}

function reserveTypeNames(draft: Draft, selected: Map<Procedure, Selected>): void {
  for (const { config, path = [] } of selected.values()) {
    for (const { type } of [config.returns ?? []].flat()) {
      if (type) draft.reserveTypeName(type, [...path, 'returns', 'type']);
    }
    for (const name of Object.keys(config.errors ?? {})) {
      draft.reserveTypeName(errorTypeName(name), [...path, 'errors', name]);
    }
  }
}

/** Adds the types that no procedure returns, such as another subgraph's entities. */
function addDeclaredTypes(draft: Draft): void {
  for (const [name, { columns = {} }] of Object.entries(draft.config.types ?? {})) {
    if (draft.objectTypes.has(name)) continue;
    if (Object.values(columns).some((column) => column.type)) {
      draft.reserveTypeName(name, ['types', name]);
      draft.addObjectType(name);
    } else {
      const hint = didYouMean(name, [...draft.objectTypes.keys()]);
      draft.problems.add(
        ['types', name],
        `no procedure returns this type, and it declares no columns.${hint}`,
      );
    }
  }
}

function checkFieldNames({ problems }: Draft, type: ObjectType, payloadOf?: ServedProcedure): void {
  const fixed = payloadOf ? [...builtInPayloadFields, ...payloadOf.sets.map((set) => set.field)] : [];
  const shown = [
    ...fixed,
    ...[...type.fields.filter((it) => !it.hidden), ...type.links].map((it) => it.name),
  ];
  const stored = type.fields.map((field) => field.name);
  const repeated = [shown, stored].flatMap((names) => names.filter((name, at) => names.indexOf(name) !== at));
  for (const name of repeated)
    problems.add(['types', type.name], `two of its fields are named ${name}. Rename one.`);
  if (type.id && shown.includes('id')) {
    problems.add(['types', type.name, 'id'], 'the type already has a field id. Rename or hide that one.');
  }
  if (shown.length === 0 && !type.id) problems.add(['types', type.name], 'all of its fields are hidden.');
}
