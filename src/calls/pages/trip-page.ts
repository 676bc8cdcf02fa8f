// Tells an adapter which rows a page needs, so that it can drop the others while the reply streams in.

import type { SentColumn } from '../../database/database.js';
import type { Ordering, RowKeeper, TripPage } from '../../database/page-query.js';
import { sqlPageKeeper } from '../../database/page-sql.js';
import { Failure } from '../../failure.js';
import type { ServedProcedure, ValueField } from '../../plan/plan.js';
import { convertValue, withoutPadding } from '../../values/convert.js';
import type { Row, ScalarName } from '../../values/values.js';
import { compareFits, fitOf } from '../set-fit.js';
import { asSent, sentSetsOf } from '../shaping.js';
import { type Candidate, PagePicker } from './page-picker.js';
import type { PageRequest } from './page-request.js';

type RowMaker = (cells: unknown[]) => Row;

/** What an adapter needs in order to drop the rows of other pages as they arrive. */
export function tripPageOf(
  served: ServedProcedure,
  request: PageRequest,
  ordering: Ordering,
): TripPage | undefined {
  const { page, key } = request;
  if (page.pagedBy === 'procedure') return undefined;
  if (page.inSql) return { key, inSql: request, keeperFor: (columns) => sqlPageKeeper(request, columns) };

  const rowMakers = new Map<SentColumn[], RowMaker | undefined>();
  function keeperFor(columns: SentColumn[]): RowKeeper | undefined {
    if (!rowMakers.has(columns)) rowMakers.set(columns, rowMakerFor(served, request, columns));
    const toRow = rowMakers.get(columns);
    if (!toRow) return undefined;
    const picker = new PagePicker<Candidate & { cells: unknown[] }>(request, ordering);
    return {
      add: (cells, bytes) => picker.add({ row: toRow(cells), cells, bytes }),
      finish: () => ({ columns, rows: picker.take().map(({ cells }) => cells), rowsFound: picker.rowsFound }),
    };
  }
  return { key, keeperFor };
}

/**
 * Makes as much of a row as the request compares, with its values as clients see them. Undefined for another set, and
 * for one that has to be read in full and paged afterwards, as a compared column is not what the schema expects.
 */
function rowMakerFor(
  served: ServedProcedure,
  request: PageRequest,
  sent: SentColumn[],
): RowMaker | undefined {
  const { page, conditions, order } = request;
  const positions = positionsIfPaged(served, request, sent);
  if (!positions) return undefined;
  const named = new Set([...conditions, ...order].map(({ column }) => column.field));
  const readers: { name: string; read(cells: unknown[]): unknown }[] = [];
  for (const [at, field] of page.set.columns.entries()) {
    const position = positions[at] ?? -1;
    const scalar = sent[position]?.scalar;
    if (named.has(field.name) && scalar !== (field.sent ?? field.scalar)) return undefined;
    // In a sorted page, any column may have to break a tie.
    if (!scalar || !(named.has(field.name) || order.length > 0)) continue;
    const convert = converterForComparing(field, scalar);
    readers.push({ name: field.name, read: (cells) => convert(cells[position]) });
  }
  return (cells) => {
    const row: Row = {};
    for (const { name, read } of readers) row[name] = read(cells);
    return row;
  };
}

/** Where the paged set's columns are, if these show that theirs is that set, and the whole of it. */
function positionsIfPaged({ sets, triggerSets }: ServedProcedure, { page }: PageRequest, sent: SentColumn[]) {
  const paged = fitOf(asSent(page.set), sent);
  // A trigger that can't be read may send these same columns.
  if (!paged || page.set.repeats || page.set.branches || triggerSets.some(({ unknown }) => unknown))
    return undefined;
  const others = [
    ...sets.filter(({ field }) => field !== page.set.field).flatMap(sentSetsOf),
    ...triggerSets,
  ];
  const rivals = others.flatMap((set) => fitOf(set, sent) ?? []);
  return rivals.every((rival) => compareFits(paged, rival) < 0) ? paged.positions : undefined;
}

/** Its values only choose the page. shaping.ts converts the kept cells again for the reply, and reports any drift. */
function converterForComparing(
  { name, scalar, trim }: ValueField,
  from: ScalarName,
): (cell: unknown) => unknown {
  if (scalar === 'JSON' || (scalar === from && !trim)) return (cell) => cell;
  const misfit = new Failure('INTERNAL_SERVER_ERROR', `A value of ${name} does not fit ${scalar}.`);
  return (cell) => {
    if (cell === null || cell instanceof Error) return cell;
    return convertValue(trim ? withoutPadding(String(cell)) : cell, from, scalar) ?? misfit;
  };
}
