import type { Procedure } from '../catalog/catalog.js';
import type { ReturnsConfig } from '../config/config.js';
import type { ConfigPath } from '../config/problems.js';
import { planConversion } from './conversions.js';
import type { Draft } from './draft.js';
import { formatOfMerged, mergeSets, namesOf, type PlacedSet, setsToMerge } from './merging.js';
import { pascalCase } from './names.js';
import type { SetField } from './plan.js';
import { setFormOf } from './result-form.js';
import { declaredFields, describedFields, findColumn } from './row-types.js';

/** The fields that every payload has, or may have. */
export const builtInPayloadFields = ['returnCode', 'rowsAffected', 'messages', 'errors', 'resultSets'];

/** A result set, with its entry in `returns`. */
interface Entry {
  /** Absent for a set that only config knows of. */
  known?: PlacedSet;
  /** The later sets that `merge` joins to it. */
  merged: PlacedSet[];
  position: number;
  /** Another field's set can pass for its own. */
  isAmbiguous: boolean;
  config: ReturnsConfig;
  path: ConfigPath;
  /** What its generated names end in: nothing for the first set, then 2, 3 and so on. */
  suffix: string;
}

/** A field for each of a procedure's result sets. `rootField` starts the names of their types. */
export function planSets(
  draft: Draft,
  procedure: Procedure,
  rootField: string,
  returns: ReturnsConfig | ReturnsConfig[],
  path: ConfigPath,
): SetField[] {
  const entries = entriesOf(draft, procedure, returns, path);
  if (!procedure.untyped && entries.some(({ known, config }) => !known && !config.columns)) {
    const sent = entries.filter(({ known }) => known).length;
    const once = sent < procedure.resultSets.length ? ', once they are merged' : '';
    draft.problems.add(
      path,
      `it lists ${entries.length} result sets, but the procedure sends ${sent}${once}.`,
    );
    return [];
  }

  const taken = new Set(builtInPayloadFields);
  return entries.map((entry) => {
    const set = planSet(draft, entry, nameSet(draft, entry, taken), rootField);
    return { ...set, form: setFormOf(set) };
  });
}

/** Pairs the entries with the sets in order, passing over each set that an earlier entry has merged with its own. */
function entriesOf(
  draft: Draft,
  { resultSets }: Procedure,
  returns: ReturnsConfig | ReturnsConfig[],
  base: ConfigPath,
): Entry[] {
  const configs = [returns].flat();
  const placed = resultSets.map((set, position) => ({ ...set, position }));
  const entries: Entry[] = [];
  let waiting = placed;
  for (let at = 0; waiting.length > 0 || at < configs.length; at++) {
    const config = configs[at] ?? {};
    const path = Array.isArray(returns) ? [...base, at] : base;
    const [known, ...later] = waiting;
    const merged = known ? setsToMerge(draft, known, later, config, path) : [];
    waiting = later.filter((set) => !merged.includes(set));
    const own = known ? [known, ...merged] : [];
    // Twins that are merged may pass for each other.
    const hasTwinElsewhere = (set: PlacedSet) =>
      merged.length === 0 || placed.some((other) => !own.includes(other) && namesOf(other) === namesOf(set));
    entries.push({
      known,
      merged,
      position: known?.position ?? placed.length + at,
      isAmbiguous: own.some((set) => set.ambiguous && hasTwinElsewhere(set)),
      config,
      path,
      suffix: at === 0 ? '' : String(at + 1),
    });
  }
  return entries;
}

function nameSet(
  { problems }: Draft,
  { isAmbiguous, config, path, suffix }: Entry,
  taken: Set<string>,
): string {
  const name = config.field ?? `${config.column === undefined ? 'rows' : 'value'}${suffix}`;
  if (taken.has(name))
    problems.add([...path, 'field'], `the payload already has a field ${name}. Choose another.`);
  taken.add(name);
  if (config.field && isAmbiguous) {
    problems.add(
      [...path, 'field'],
      'the procedure can skip this set, and a later one with the same columns would then pass for it. Leave it unnamed.',
    );
  }
  return name;
}

function planSet(draft: Draft, entry: Entry, field: string, rootField: string): Omit<SetField, 'form'> {
  const { known, merged, position, config, path, suffix } = entry;
  const declared = config.columns && declaredFields(config.columns);
  const branches = known && merged.length > 0 ? [known, ...merged] : undefined;
  const sentFormat = branches ? formatOfMerged(draft, branches, path) : known?.format;
  const format = declared ? undefined : sentFormat;
  const set = {
    field,
    position,
    one: config.one ?? false,
    repeats: known?.repeats ?? false,
    ambiguous: known?.ambiguous,
    inTry: known?.inTry,
    columns: declared ?? describedFields(draft, known?.columns ?? []),
    ...(branches && mergeSets(draft, branches, config.column, declared)),
  };
  if (config.column !== undefined) {
    return { ...set, one: true, column: planColumn(draft, entry, config.column, { ...set, format }) };
  }
  if (config.as || config.trim) {
    draft.problems.add(path, 'as and trim need column. For the columns of a row, they go in types.');
  }
  if (format) return { ...set, format };

  const generated = config.field ? `${pascalCase(config.field)}Row` : `Row${suffix}`;
  const typeName = config.type ?? draft.generateTypeName(pascalCase(rootField) + generated);
  return { ...set, type: draft.objectTypes.get(typeName) ?? draft.addObjectType(typeName) };
}

/** The column whose first value stands for its whole set. */
function planColumn(
  draft: Draft,
  { config, path }: Entry,
  wanted: string | number,
  { columns, format }: Pick<SetField, 'columns' | 'format'>,
) {
  const { problems } = draft;
  const place = [...path, 'column'];
  if (config.type) problems.add([...path, 'type'], 'column gives a value, which has no row type. Use as.');
  if (config.one === false) problems.add([...path, 'one'], "column always gives the first row's value.");
  if (format)
    return problems.add(place, 'a FOR JSON or FOR XML result is one value already. Leave column out.');
  if (columns.length === 0) {
    return problems.add(
      place,
      'the columns of this set are not known. Declare its columns, or add a sample.',
    );
  }
  const column = findColumn(draft, columns, wanted, place);
  if (column) planConversion(problems, column, { as: config.as, trim: config.trim }, path);
  return column;
}
