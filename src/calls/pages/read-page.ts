// Makes the value of a paged field, with `rows`, `hasMore` and `totalCount`, from a call's result.

import type { RawResult } from '../../database/database.js';
import type { Ordering } from '../../database/page-query.js';
import type { PagedByProcedure, ServedProcedure } from '../../plan/plan.js';
import type { Row } from '../../values/values.js';
import type { CallResult } from '../read-result.js';
import { PagePicker } from './page-picker.js';
import { type PageRequest, sizeToAsk } from './page-request.js';

/** What the field of a paged set gives. */
interface PageValue {
  rows: Row[];
  totalCount: number | null;
  hasMore: boolean;
}

/** A result with a page in place of the paged set's rows. One key's share of a set-based call has no `raw`. */
export function readPage(
  served: ServedProcedure,
  request: PageRequest,
  ordering: Ordering,
  result: CallResult,
  raw?: RawResult,
): CallResult {
  const { page } = request;
  const rows = result.data[page.set.field];
  if (!Array.isArray(rows)) return result;
  const value =
    page.pagedBy === 'procedure'
      ? pageOfProcedure(served, page, request, rows, totalOf(page, rows, result, raw))
      : pageOfProcql(request, ordering, rows, raw);
  return { ...result, data: { ...result.data, [page.set.field]: value } };
}

function pageOfProcql(
  request: PageRequest,
  ordering: Ordering,
  sent: Row[],
  raw?: RawResult,
): PageValue | Error {
  let rows = sent;
  let rowsFound = raw?.sets.find((set) => set.rowsFound !== undefined && set.isWhole !== false)?.rowsFound;
  if (rowsFound === undefined) {
    const picker = new PagePicker(request, ordering);
    for (const row of sent) picker.add({ row, bytes: 0 });
    rows = picker.take().map(({ row }) => row);
    rowsFound = picker.rowsFound;
  }
  if (rowsFound instanceof Error) return rowsFound;
  const { offset, limit, needsTotal } = request;
  return { rows, totalCount: needsTotal ? rowsFound : null, hasMore: rowsFound > offset + limit };
}

function pageOfProcedure(
  served: ServedProcedure,
  page: PagedByProcedure,
  { offset, limit }: PageRequest,
  sent: Row[],
  total: number | undefined,
): PageValue {
  const rows = sent.slice(0, limit);
  if (rows.length === 0) return { rows, totalCount: total ?? (offset === 0 ? 0 : null), hasMore: false };
  if (total !== undefined) return { rows, totalCount: total, hasMore: offset + rows.length < total };
  // With no total and no row to spare, a full page may have another after it.
  return { rows, totalCount: null, hasMore: sent.length >= sizeToAsk(served, page, limit) };
}

function totalOf({ total }: PagedByProcedure, rows: Row[], result: CallResult, raw?: RawResult) {
  switch (total?.from) {
    case 'column':
      return asCount(rows[0]?.[total.column.name]);
    case 'set':
      return asCount(result.data[total.set.field]);
    case 'output':
      return asCount(raw?.outputs[total.position]);
    case 'returnCode':
      // A return code that config makes an error is not a total.
      return result.errors.length > 0 ? undefined : asCount(raw?.returnCode);
    default:
      return undefined;
  }
}

function asCount(value: unknown): number | undefined {
  const count = typeof value === 'string' ? Number(value) : value;
  return typeof count === 'number' && Number.isInteger(count) && count >= 0 ? count : undefined;
}
