// Writes a procedure's entry.
import type { ErrorConfig, ReturnsConfig } from '../config/config.js';
import { joinWords, noteOnName, procedureField, takeName } from '../plan/names.js';
import { builtInPayloadFields } from '../plan/result-sets.js';
import { type Names, plural } from './names.js';
import type { Outline } from './outlines.js';
import { type Noted, noted, turnedOff, unlessEmpty } from './proposal.js';
import type { Part } from './results.js';
import type { RowType } from './row-types.js';
import type { SetStudy } from './study.js';

export interface Decisions extends Outline {
  errors: Record<string, ErrorConfig>;
  names: Names;
  typeOf(set: SetStudy): RowType | undefined;
}

export function procedureEntry(decisions: Decisions): Noted {
  const { study, field, results, followed } = decisions;
  const { procedure, kind } = study;
  const { paging, returnCode, parts } = results;
  const returns = returnsOf(decisions);
  const isMangled =
    /[^\w\s]|^\d/.test(procedure.name) && noteOnName(procedureField(procedure.name), procedure.name);
  const entry = {
    field,
    description: isMangled ? [procedure.description, isMangled].filter(Boolean).join('\n\n') : undefined,
    fromSource: followed?.config.fromSource,
    kind: followed?.config.kind,
    returns: followed?.config.returns ?? (returns.length > 1 ? returns : returns[0]),
    page: paging?.doubt ? turnedOff(paging.page, `Likely a page, but ${paging.doubt}.`) : paging?.page,
    returnCode: returnCode?.returnCode,
    errors: unlessEmpty({ ...decisions.errors, ...returnCode?.errors }),
  };
  const evidence = [
    followed?.evidence,
    !followed && kind === 'mutation' && `A mutation: ${procedure.writes}.`,
    !followed &&
      procedure.untyped &&
      `Served as JSON: ${procedure.untyped}. To type it, add returns or sample.`,
    ...new Set(parts.map(evidenceOf)),
    !paging?.doubt && paging?.evidence,
    returnCode?.evidence,
  ];
  return noted(entry, procedure.description, evidence.filter(Boolean).join(' ') || undefined);
}

const reasonsForOne = {
  key: 'it filters by a unique key',
  top: 'it has TOP 1',
  aggregate: 'it is an aggregate',
  noTable: 'it has no FROM',
};

function evidenceOf(part: Part): string | undefined {
  if (part.isMerged) return 'A call sends only one of its sets.';
  if (part.kind === 'value') return part.value.idOf ? 'It selects the new id.' : 'It selects one value.';
  const { oneBecause } = part.set;
  return part.kind === 'rows' && part.isOne && oneBecause
    ? `One row: ${reasonsForOne[oneBecause]}.`
    : undefined;
}

/** Trailing entries that say nothing are left out. */
export function returnsOf({ results, names, typeOf }: Decisions): ReturnsConfig[] {
  const { parts, isPlain, paging, returnCode } = results;
  const taken = new Set([...builtInPayloadFields, returnCode?.returnCode.field ?? '']);
  const fieldOf = ({ set }: Part, wanted: string | undefined) =>
    wanted && !isPlain && !paging && !set.set.ambiguous ? takeName(taken, wanted) : undefined;

  const entries = parts.map((part): ReturnsConfig => {
    const merge = part.isMerged;
    if (part.kind === 'other') return {};
    if (part.kind === 'value')
      return { field: fieldOf(part, part.value.field), column: 1, as: part.value.as, merge };
    const type = typeOf(part.set);
    const row = type?.subject && names.rowOf(type.subject);
    const field = fieldOf(part, row && joinWords(part.isOne ? row : plural(row)));
    return { field, type: type?.name, one: part.isOne || undefined, merge };
  });
  return entries.slice(0, entries.findLastIndex(unlessEmpty) + 1);
}
