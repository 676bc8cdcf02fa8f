import type { GraphQLResolveInfo } from 'graphql';
import type { GivenPage } from '../calls/pages/page-request.js';
import { comparisons } from '../database/page-query.js';
import type { Filter, PagedByProcql, ServedProcedure } from '../plan/plan.js';
import type { Row } from '../values/values.js';
import type { Builder } from './builder.js';
import { shared } from './directives.js';
import type { Execution } from './execution.js';
import { buildFields, type PlainArgument } from './fields.js';
import type { Selection } from './selection.js';

/** The type of each field, by its name. */
type InputFields = Record<string, PlainArgument['type']>;

export function pageArgumentsOf({ page }: ServedProcedure): PlainArgument[] {
  if (!page) return [];
  const limit = {
    name: 'limit',
    type: 'Int',
    defaultValue: page.defaultSize,
    description: `How many rows a page has, from 1 to ${page.maxSize}.`,
  };
  const offset = { name: 'offset', type: 'Int', defaultValue: 0, description: 'How many rows to skip.' };
  const number = { name: 'page', type: 'Int', defaultValue: 1, description: 'Which page, from 1.' };
  if (page.pagedBy === 'procedure') return [limit, page.counts === 'pages' ? number : offset];

  const args: PlainArgument[] = [limit, offset];
  if (page.orderBy)
    args.push({ name: 'orderBy', type: [page.orderBy.name], description: 'One column in each item.' });
  if (page.where)
    args.push({ name: 'where', type: page.where.name, description: 'A row must meet every condition.' });
  return args;
}

export function withoutPageArguments(served: ServedProcedure, args: Row): Row {
  const names = pageArgumentsOf(served).map(({ name }) => name);
  return Object.fromEntries(Object.entries(args).filter(([name]) => !names.includes(name)));
}

/** The page that a field's arguments ask for. Undefined if its procedure has none. */
export function givenPage(
  execution: Execution,
  served: ServedProcedure,
  args: Row,
  info: GraphQLResolveInfo,
): GivenPage | undefined {
  const { page, form } = served;
  if (!page) return undefined;
  const selection = execution.selection(info) ?? [];
  const ofPage: Selection =
    form.kind === 'page'
      ? selection
      : selection.flatMap(({ name, inner = [] }) => (name === page.set.field ? inner : []));
  return { args, skipsTotal: !ofPage.some(({ name }) => name === 'totalCount') };
}

export function addPageTypes(builder: Builder, reached: ServedProcedure[]): void {
  const pages = [...new Set(reached.flatMap(({ page }) => page ?? []))];
  for (const { typeName, rowType } of pages) {
    builder.objectType(typeName, {
      extensions: shared,
      fields: buildFields([
        { name: 'rows', type: [rowType.name], nullable: false },
        {
          name: 'totalCount',
          type: 'Int',
          nullable: true,
          description: 'How many rows all the pages have. Null where that is not known.',
        },
        { name: 'hasMore', type: 'Boolean', nullable: false, description: 'False on the last page.' },
      ]),
    });
  }
  addArgumentTypes(
    builder,
    pages.filter((page) => page.pagedBy === 'procql'),
  );
}

function addArgumentTypes(builder: Builder, pages: PagedByProcql[]): void {
  const filters = new Map<string, Filter>();
  const directions = new Set<string>();
  for (const { sort, orderBy, where } of pages) {
    if (orderBy) {
      directions.add(orderBy.direction);
      addInput(
        builder,
        orderBy.name,
        Object.fromEntries(sort.map(({ field }) => [field, orderBy.direction])),
      );
    }
    if (where) {
      for (const filter of where.filters) filters.set(filter.name, filter);
      addInput(
        builder,
        where.name,
        Object.fromEntries(where.filters.map(({ field, name }) => [field, name])),
      );
    }
  }
  for (const name of directions) builder.enumType(name, { values: ['ASC', 'DESC'] as const });
  for (const { name, scalar } of filters.values()) {
    const operators: InputFields = {
      ...Object.fromEntries(comparisons.map((operator) => [operator, scalar])),
      in: [scalar],
      isNull: 'Boolean',
      ...(scalar === 'String' && { contains: scalar }),
    };
    addInput(builder, name, operators, { isFilter: true });
  }
}

/** An input type whose fields are all optional. */
function addInput(builder: Builder, name: string, types: InputFields, extensions = {}): void {
  builder.inputType(name, {
    extensions,
    fields: (t) =>
      Object.fromEntries(
        // Pothos finds a type by its name, but its typings know only the names of a static schema.
        Object.entries(types).map(([field, type]) => [field, t.field({ type: type as 'String' })]),
      ),
  });
}
