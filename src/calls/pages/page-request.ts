// Checks a paged field's arguments, and turns them into a PageRequest or a procedure's own paging parameters.

import {
  type Comparison,
  type Condition,
  comparisons,
  type PageColumn,
  type PageQuery,
  type SortKey,
} from '../../database/page-query.js';
import { Failure } from '../../failure.js';
import type { Page, PagedByProcedure, ServedProcedure } from '../../plan/plan.js';
import { parseValue } from '../../values/parse.js';
import type { Row, Value } from '../../values/values.js';
import { bindValue } from '../arguments.js';
import type { Runtime } from '../runtime.js';

/** What a caller says of the page that it wants. A resolver of `extend` can put anything here. */
export interface GivenPage {
  args: Row;
  /** The client has not selected `totalCount`. */
  skipsTotal?: boolean;
}

/** One page of a call's rows. */
export interface PageRequest extends PageQuery {
  page: Page;
  /** The same for two requests only if they ask one procedure for the same rows. */
  key: string;
}

/** Each is a parameter in SQL, and SQL Server takes 2,100 of those. */
const mostFilterValues = 1000;
const largestInt = 2 ** 31 - 1;

const badInput = (message: string) => new Failure('BAD_USER_INPUT', message);

/** Undefined for a procedure that is not paged. Throws for arguments that name no page. */
export function bindPage(
  runtime: Runtime,
  { field, page }: ServedProcedure,
  given?: GivenPage,
): PageRequest | undefined {
  if (!page) return undefined;
  const { args = {}, skipsTotal } = given ?? {};
  const limit = wholeNumber('limit', args.limit ?? page.defaultSize, 1, page.maxSize);
  const offset =
    page.pagedBy === 'procedure' && page.counts === 'pages'
      ? (wholeNumber('page', args.page ?? 1, 1, largestInt) - 1) * limit
      : wholeNumber('offset', args.offset ?? 0, 0, largestInt);
  const isOurs = page.pagedBy === 'procql';
  const order = isOurs ? bindOrder(page.sort, args.orderBy ?? []) : [];
  const conditions = isOurs ? bindConditions(runtime, page.filter, args.where ?? {}) : [];
  const tieBreakers = isOurs ? page.columns.filter((it) => !order.some(({ column }) => column === it)) : [];
  // Counting costs extra only where the paging is done in SQL.
  const needsTotal = !(isOurs && page.inSql && skipsTotal);
  const key = JSON.stringify([
    field,
    offset,
    limit,
    needsTotal,
    order.map(({ column, descending }) => [column.field, descending]),
    conditions.map(({ column, operator, value }) => [column.field, operator, value]),
  ]);
  return { page, key, offset, limit, order, tieBreakers, conditions, needsTotal };
}

/**
 * How many rows to ask of a procedure that pages by itself. One more than the page shows whether another follows,
 * but would shift the later pages of one that counts pages, and a mutation may do something to each row that it sends.
 */
export function sizeToAsk({ kind }: ServedProcedure, page: PagedByProcedure, limit: number): number {
  const mayLookAhead = page.counts === 'rows' && kind === 'query' && !page.total;
  return mayLookAhead ? Math.min(limit + 1, page.maxSize) : limit;
}

/** `given`, with the parameters through which a procedure pages by itself. */
export function withPageParameters(
  runtime: Runtime,
  served: ServedProcedure,
  { page, offset, limit }: PageRequest,
  given: unknown[],
): unknown[] {
  if (page.pagedBy === 'procql') return given;
  const { size, start, first, counts } = page;
  const target = { scalar: start.scalar, type: start.parameter.type };
  const all = [...given];
  all[size.position] = sizeToAsk(served, page, limit);
  all[start.position] =
    counts === 'pages'
      ? bindValue(runtime, target, first + offset / limit, 'page')
      : bindValue(runtime, target, first + offset, 'offset');
  return all;
}

function wholeNumber(name: string, given: unknown, least: number, most: number): number {
  const value = parseValue('Int', given);
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const range =
    most === largestInt && Number(value) < least ? `${least} or more` : `from ${least} to ${most}`;
  throw badInput(`${name} must be a whole number, ${range}.`);
}

function bindOrder(columns: PageColumn[], given: unknown): SortKey[] {
  const order: SortKey[] = [];
  for (const [at, item] of [given].flat().entries()) {
    const label = `orderBy[${at}]`;
    const [entry, another] = entriesOf(item, label).filter(([, direction]) => direction !== null);
    // GraphQL doesn't keep the order of an object's fields.
    if (another) throw badInput(`${label} names two columns. Give each an item of its own, in order.`);
    if (!entry) continue;
    const [name, direction] = entry;
    const column = columnNamed(columns, name, label);
    if (direction !== 'ASC' && direction !== 'DESC') throw badInput(`${label}.${name} must be ASC or DESC.`);
    if (!order.some((key) => key.column === column)) order.push({ column, descending: direction === 'DESC' });
  }
  return order;
}

function bindConditions(runtime: Runtime, columns: PageColumn[], given: unknown): Condition[] {
  const conditions = entriesOf(given, 'where').flatMap(([name, filter]) => {
    const column = columnNamed(columns, name, 'where');
    return entriesOf(filter ?? {}, `where.${name}`).map(([operator, value]) =>
      bindCondition(runtime, column, operator, value),
    );
  });
  if (conditions.flatMap(({ value }) => value).length > mostFilterValues)
    throw badInput(`where has more than ${mostFilterValues} values.`);
  return conditions;
}

function bindCondition(runtime: Runtime, column: PageColumn, operator: string, given: unknown): Condition {
  const label = `where.${column.field}.${operator}`;
  const bind = (value: unknown) => bindFilterValue(runtime, column, value, label);
  if (operator === 'isNull') {
    if (typeof given !== 'boolean') throw badInput(`${label} must be true or false.`);
    return { column, operator, value: given };
  }
  if (operator === 'in') return { column, operator, value: [given].flat().map(bind) };
  if (operator === 'contains' && column.scalar === 'String')
    return { column, operator, value: String(bind(given)) };
  if (isComparison(operator)) return { column, operator, value: bind(given) };
  throw badInput(`where.${column.field} has no operator ${operator}.`);
}

function bindFilterValue(
  runtime: Runtime,
  column: PageColumn,
  given: unknown,
  label: string,
): NonNullable<Value> {
  const { scalar } = column;
  const type = runtime.dialect.ordering.filterType(column, parseValue(scalar, given) ?? '');
  const value = bindValue(runtime, { scalar, type }, given ?? null, label);
  // If null meant "no condition", a variable that is null by mistake would match every row.
  if (value === null) throw badInput(`${label} cannot be null. Leave it out, or use isNull.`);
  return value;
}

function isComparison(operator: string): operator is Comparison {
  return comparisons.some((it) => it === operator);
}

function entriesOf(given: unknown, label: string): [string, unknown][] {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw badInput(`${label} must be an object.`);
  return Object.entries(given).filter(([, value]) => value !== undefined);
}

function columnNamed(columns: PageColumn[], name: string, label: string): PageColumn {
  const column = columns.find(({ field }) => field === name);
  if (!column) throw badInput(`${label} cannot name ${name}.`);
  return column;
}
