// Plans `page`, as far as one procedure can tell. What depends on its row type is in page-columns.ts.
import type { PageConfig, TotalConfig } from '../config/page.js';
import type { ConfigPath } from '../config/problems.js';
import type { ScalarName } from '../values/values.js';
import type { Draft } from './draft.js';
import { findNamed } from './matching.js';
import { pascalCase } from './names.js';
import type { Input, Page, PagedByProcedure, ServedProcedure, SetField, Total } from './plan.js';
import { findColumn } from './row-types.js';

type Paged = Pick<ServedProcedure, 'procedure' | 'config' | 'field' | 'inputs' | 'sets'>;

const usualMaxSize = 100;
const usualSize = 20;
const numbers: ScalarName[] = ['Int', 'BigInt', 'Decimal', 'Float'];

/** Makes a page of one of the sets. The parameters that page, and the total, leave the schema. */
export function planPage(
  draft: Draft,
  served: Paged,
  config: PageConfig,
  path: ConfigPath,
): Page | undefined {
  const { problems } = draft;
  const set = findSet(draft, served, config.set ?? 1, config.set ? [...path, 'set'] : path);
  if (!set) return undefined;
  if (set.form.kind !== 'rows') {
    return problems.add(path, `only a list of rows can be paged, and ${set.field} is not one.`);
  }
  const { maxSize = Math.max(usualMaxSize, config.defaultSize ?? 0) } = config;
  const { defaultSize = Math.min(usualSize, maxSize) } = config;
  if (defaultSize > maxSize) problems.add([...path, 'defaultSize'], `it is more than maxSize, ${maxSize}.`);

  const typeName = draft.generateTypeName(`${pascalCase(served.field)}Page`);
  const common = { typeName, set, rowType: set.form.type, maxSize, defaultSize, path };
  const { size, number, offset, first, total } = config;
  const page: Page | undefined = [size, number, offset, first, total].some((key) => key !== undefined)
    ? pagedByProcedure(draft, served, config, common)
    : { ...common, pagedBy: 'procql', inSql: false, columns: [], sort: [], filter: [] };
  if (!page) return undefined;
  set.form = { kind: 'page', field: set.field, type: page.rowType, page };

  for (const { argument, parameter } of served.inputs) {
    if (!argument || !pageArguments(page, config).includes(argument.name)) continue;
    const { name } = parameter;
    problems.add(
      path,
      `its argument ${argument.name} clashes with the parameter ${name}. Rename that with params: { ${name}: { field: '…' } }, or if the procedure pages by it, name it as size, number or offset.`,
    );
  }
  return page;
}

/** The names of the arguments that choose a page. */
function pageArguments(page: Page, { sort, filter }: PageConfig): string[] {
  if (page.pagedBy === 'procedure') return ['limit', page.counts === 'pages' ? 'page' : 'offset'];
  return ['limit', 'offset', ...(sort?.length ? ['orderBy'] : []), ...(filter?.length ? ['where'] : [])];
}

/** Whether this set, or the output parameter at this position, only serves as the page's total. */
export function holdsTotal(page: Page | undefined, part: SetField | number): boolean {
  const total = page?.pagedBy === 'procedure' ? page.total : undefined;
  return (
    (total?.from === 'set' && total.set === part) || (total?.from === 'output' && total.position === part)
  );
}

function pagedByProcedure(
  draft: Draft,
  served: Paged,
  config: PageConfig,
  common: Omit<PagedByProcedure, 'pagedBy' | 'size' | 'start' | 'counts' | 'first'>,
): Page | undefined {
  const { problems, dialect } = draft;
  const { path, maxSize, set } = common;
  const startName = config.number ?? config.offset;
  if (!config.size || !startName || (config.number && config.offset)) {
    return problems.add(
      path,
      'a procedure that pages by itself needs size, and either number or offset. For procql to page it, leave out those, first and total.',
    );
  }
  if (config.sort || config.filter) {
    problems.add(
      [...path, config.sort ? 'sort' : 'filter'],
      'the procedure pages by itself, so procql never sees all of its rows. Sort and filter through its own parameters.',
    );
  }
  const size = takeParameter(draft, served, config.size, [...path, 'size']);
  const start = takeParameter(draft, served, startName, [...path, config.number ? 'number' : 'offset']);
  const total = config.total && planTotal(draft, served, set, config.total, [...path, 'total']);
  if (!size || !start) return undefined;

  const sizeType = size.parameter.type;
  if (dialect.misfit(maxSize, sizeType))
    problems.add([...path, 'maxSize'], `${maxSize} does not fit ${config.size}, a ${sizeType}. Lower it.`);
  const counts = config.number ? 'pages' : 'rows';
  const first = config.first ?? (counts === 'pages' ? 1 : 0);
  return { ...common, pagedBy: 'procedure', size, start, counts, first, total };
}

/** A parameter that procql fills in, so that it is no longer an argument. */
function takeParameter(draft: Draft, served: Paged, name: string, path: ConfigPath): Input | undefined {
  const input = findParameter(draft, served.inputs, name, path, 'parameter');
  if (!input) return undefined;
  if (!input.argument) {
    return draft.problems.add(
      path,
      `${name} can't be set, as it is hidden, takes no input, or has its value from elsewhere. Leave it to page alone.`,
    );
  }
  input.argument = undefined;
  return input;
}

function findParameter(
  { problems }: Draft,
  among: Input[],
  name: string,
  path: ConfigPath,
  noun: string,
): Input | undefined {
  const namesOf = ({ parameter }: Input) => [parameter.name];
  const input = findNamed(name, among, namesOf, { problems, path, noun });
  if (!input || (numbers.includes(input.scalar) && !input.table)) return input;
  return problems.add(path, `${name} is ${input.table ? 'a table' : input.scalar}. Name a number.`);
}

function planTotal(
  draft: Draft,
  served: Paged,
  paged: SetField,
  config: TotalConfig,
  path: ConfigPath,
): Total | undefined {
  const { problems } = draft;
  if ('returnCode' in config) return { from: 'returnCode' };
  if ('output' in config) {
    const outputs = served.inputs.filter(({ parameter }) => parameter.output);
    const input = findParameter(draft, outputs, config.output, [...path, 'output'], 'output parameter');
    if (input) input.argument = undefined;
    return input && { from: 'output', position: input.position };
  }

  const set = 'set' in config ? findSet(draft, served, config.set, [...path, 'set']) : paged;
  if (!set) return undefined;
  if (set.columns.length === 0)
    return problems.add(path, `the columns of ${set.field} are not known. Declare them in returns.`);
  if (set === paged && !config.column)
    return problems.add([...path, 'set'], 'that is the paged set. Name another, or a column.');
  const column = findColumn(draft, set.columns, config.column ?? 1, [...path, 'column']);
  if (!column) return undefined;
  if (!numbers.includes(column.scalar))
    return problems.add(path, `the column ${column.source} is ${column.scalar}. Name a number.`);

  if (set !== paged) {
    // No field gives its rows, so they need no type.
    const isNamed = [served.config.returns ?? []].flat()[served.sets.indexOf(set)]?.type !== undefined;
    if (isNamed)
      return problems.add([...path, 'set'], 'a set that holds the total has no row type. Remove its type.');
    if (set.type) draft.objectTypes.delete(set.type.name);
    Object.assign(set, { type: undefined, one: true, column });
    return { from: 'set', set };
  }
  // Without it, the rows can share a type with those of a procedure that has no total.
  const position = set.columns.indexOf(column);
  set.columns.splice(position, 1);
  return { from: 'column', position, column: { ...column, name: '__total' } };
}

function findSet({ problems }: Draft, { sets }: Paged, name: string | number, path: ConfigPath) {
  if (sets.length === 0)
    return problems.add(path, 'the procedure has no result set that is known. Give it returns or sample.');
  if (typeof name === 'string')
    return findNamed(name, sets, ({ field }) => [field], { problems, path, noun: 'result set' });
  return sets[name - 1] ?? problems.add(path, `there is no set ${name}: the procedure sends ${sets.length}.`);
}
