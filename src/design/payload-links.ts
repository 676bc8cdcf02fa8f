// Links a mutation's payload to the rows that it has changed.
import type { Table } from '../catalog/structure.js';
import { joinWords } from '../plan/names.js';
import { builtInPayloadFields } from '../plan/result-sets.js';
import { identityOf, rowsChangedByKey, tableOfIdIn } from './changes.js';
import type { Linker, ProposedLink } from './links.js';
import { type Decisions, returnsOf } from './procedures.js';

interface Change {
  table: Table;
  columns: string[];
  /** The payload's fields, or the call's arguments, that hold those columns. */
  fields: string[];
  evidence: string;
}

export function payloadLinksOf(decisions: Decisions, linker: Linker): ProposedLink[] {
  const { procedure, kind } = decisions.study;
  if (kind !== 'mutation') return [];
  const changes = changesOf(decisions);
  const taken = new Set(
    [
      ...builtInPayloadFields,
      ...returnsOf(decisions).map(({ field }) => field),
      ...procedure.parameters.map(({ name, output }) => output && name),
    ].map((name) => String(name).toLowerCase()),
  );
  return [...new Set(changes.map(({ table }) => table))].flatMap((table) => {
    const [change, ...others] = changes.filter((it) => it.table === table);
    // With two keys, as in a procedure that inserts or else updates, either could be the one that counts.
    if (!change || others.some(({ fields }) => fields.join() !== change.fields.join())) return [];
    const link = linker.toRow(table, change.columns, change.fields);
    const name = joinWords(decisions.names.rowOf(table));
    if (!link || taken.has(name.toLowerCase())) return [];
    taken.add(name.toLowerCase());
    return { ...link, name, evidence: change.evidence };
  });
}

function changesOf(decisions: Decisions): Change[] {
  const inserted = newIdsOf(decisions).flatMap(({ table, field }) => {
    const column = identityOf(table)?.name.toLowerCase();
    if (!column || !table.uniqueKeys.some((key) => key.join() === column)) return [];
    return { table, columns: [column], fields: [field], evidence: 'The row that it inserts.' };
  });
  const changed = rowsChangedByKey(decisions.study).map(({ table, parameters }) => ({
    table,
    columns: table.primaryKey ?? [],
    fields: parameters,
    evidence: 'The row that it changes.',
  }));
  return [...inserted, ...changed];
}

/** The payload's fields that hold a new id: its return code, a value that it selects, or an output. */
function newIdsOf(decisions: Decisions): { table: Table; field: string }[] {
  const { study, results } = decisions;
  const returns = returnsOf(decisions);
  const outputs = study.procedure.parameters.filter(({ output }) => output);
  const fields = [
    { table: results.returnCode?.idOf, field: results.returnCode?.returnCode.field },
    ...results.parts.map((part, at) => ({
      table: part.kind === 'value' ? part.value.idOf : undefined,
      field: returns[at]?.field,
    })),
    ...outputs.map(({ name }) => ({ table: tableOfIdIn(study, `@${name.toLowerCase()}`), field: name })),
  ];
  return fields.flatMap(({ table, field }) => (table && field ? { table, field } : []));
}
