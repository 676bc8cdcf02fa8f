import { qualifiedName } from '../catalog/catalog.js';
import type { LinkConfig, LookupConfig, ReferenceConfig } from '../config/config.js';
import { type ConfigPath, didYouMean } from '../config/problems.js';
import type { Draft } from './draft.js';
import { keyFromArgument } from './key-arguments.js';
import { findNamed } from './matching.js';
import {
  type FieldPath,
  type Input,
  type KeyBatch,
  type Link,
  type Lookup,
  type ObjectType,
  openInputs,
  type ServedProcedure,
} from './plan.js';
import { findColumn, findField } from './row-types.js';

type FindServed = (name: string, path: ConfigPath) => ServedProcedure | undefined;

/** Plans `types.X.fields` and `types.X.keys`. `owner` is the procedure whose payload the parent is, if it is one. */
export function planLinks(
  draft: Draft,
  parent: ObjectType,
  findServed: FindServed,
  owner?: ServedProcedure,
): void {
  const { problems } = draft;
  const base = ['types', parent.name];

  function fieldPath(name: string, path: ConfigPath, isKey: boolean): FieldPath {
    const [first = '', ...rest] = name.split('.');
    if (isKey && rest.length > 0 && parent.config.fields?.[first]) return [first, ...rest];
    if (!isKey && owner?.sets.some((set) => set.column && set.field === name)) return [name];
    const argument = owner && !isKey && keyFromArgument(problems, owner, name, path);
    if (argument) return [argument];
    const field = findField(parent, name, draft, path);
    if (isKey && field?.hidden) problems.add(path, `${field.name} is hidden, so it cannot be a key.`);
    return [field?.name ?? name];
  }

  function findInput({ inputs, page }: ServedProcedure, name: string, path: ConfigPath): Input | undefined {
    const namesOf = (input: Input) => [input.parameter.name];
    const input = findNamed(name, inputs, namesOf, { problems, path, noun: 'parameter' });
    if (page?.pagedBy === 'procedure' && (input === page.size || input === page.start))
      return problems.add(path, `${name} takes its value from the page's arguments. Leave it out.`);
    return input?.claim ? problems.add(path, `${name} takes its value from a claim.`) : input;
  }

  function isText({ parameter }: Input): boolean {
    return draft.dialect.scalarOf(parameter.type) === 'String';
  }

  function planLookup(config: LookupConfig, path: ConfigPath, isKey: boolean): Lookup | undefined {
    const served = findServed(config.procedure, [...path, 'procedure']);
    if (!served) return undefined;
    if (served.kind === 'mutation') {
      const why = served.procedure.writes ?? 'config says so';
      const name = qualifiedName(served.procedure);
      return problems.add(path, `${name} is a mutation (${why}). If it only reads, give it kind: 'query'.`);
    }
    const bindings = Object.entries(config.params ?? {}).flatMap(([name, field]) => {
      const place = [...path, 'params', name];
      const input = findInput(served, name, place);
      if (input?.table) problems.add(place, 'a table-valued parameter takes its keys through batch.');
      if (!input) return [];
      const from = fieldPath(field, place, isKey);
      const key = parent.fields.find((it) => it.name === from.join('.'));
      if (key?.scalar === 'JSON' && key.sent && input.scalar !== 'JSON') {
        problems.add(place, `${key.name} is parsed as JSON, so ${name} needs type: 'JSON' too.`);
      } else if (key?.scalar === 'String' && input.scalar === 'JSON' && isText(input)) {
        problems.add(place, `${name} takes JSON, so ${key.name} needs type: 'JSON' too.`);
      }
      return { input, from, type: key?.sent ? undefined : key?.type };
    });
    const batch = config.batch && planBatch(served, config.batch, [...path, 'batch'], isKey);
    return { served, bindings, batch };
  }

  function planBatch(
    served: ServedProcedure,
    config: NonNullable<LookupConfig['batch']>,
    path: ConfigPath,
    isKey: boolean,
  ): KeyBatch | undefined {
    const input = findInput(served, config.param, [...path, 'param']);
    const rowType = served.sets[0]?.type;
    if (!rowType || served.payload) {
      return problems.add(path, 'a set-based procedure must give one set of rows and have no payload.');
    }
    if (served.page?.pagedBy === 'procedure') {
      return problems.add(
        path,
        'a procedure that pages by itself would give one page for all the keys. Link to it by params.',
      );
    }
    if (!input) return undefined;
    // Each key needs its own rows, so all are read. The form still gives only the first.
    for (const set of served.sets) if (set.type === rowType) set.one = false;
    const format = input.table ? 'table' : (config.format ?? (input.scalar === 'JSON' ? 'json' : undefined));
    if (!format)
      return problems.add(path, `say how ${config.param} takes the keys: format: 'json' or 'list'.`);

    const entries = Object.entries(config.keys);
    if (entries.length === 0 || (format === 'list' && entries.length > 1)) {
      return problems.add(
        [...path, 'keys'],
        `must name ${format === 'list' ? 'exactly' : 'at least'} one column.`,
      );
    }
    const keys = entries.flatMap(([name, field]) => {
      const place = [...path, 'keys', name];
      const column = findField(rowType, name, draft, place);
      if (!column) return [];
      const cells = input.table?.fields;
      const where = { problems, path: place, noun: 'column of the table type named' };
      const cell =
        cells &&
        (cells.length === 1 ? cells[0] : findNamed(column.source, cells, (it) => [it.column], where));
      return { column, from: fieldPath(field, place, isKey), cell };
    });
    return { input, format, separator: config.separator ?? ',', keys };
  }

  function planLink(name: string, config: LinkConfig, path: ConfigPath): Link | undefined {
    const lookup = planLookup(config, path, false);
    if (!lookup) return undefined;
    if (lookup.served.page && (config.column || config.one)) {
      return problems.add(
        path,
        `${config.procedure} gives a page, so leave out one and column. A client can ask for limit: 1.`,
      );
    }
    const [set] = lookup.served.sets;
    const rowType = lookup.served.payload ? undefined : set?.type;
    if (!rowType && (config.column || config.one)) {
      return problems.add(
        path,
        'one and column need a procedure that gives one set of rows and has no payload.',
      );
    }
    const column =
      set && config.column ? findColumn(draft, set.columns, config.column, [...path, 'column']) : undefined;
    const used = fieldsUsedBy(lookup).flat();
    const requires = parent.fields.filter((it) => it.external && used.includes(it.name)).map((it) => it.name);
    return { name, config, lookup, one: config.one ?? lookup.served.form.kind === 'one', column, requires };
  }

  function planReference(name: string, config: ReferenceConfig, path: ConfigPath): Link | undefined {
    const reference = draft.objectTypes.get(config.type);
    if (!reference) {
      const hint = didYouMean(config.type, [...draft.objectTypes.keys()]);
      return problems.add([...path, 'type'], `there is no type ${config.type}.${hint}`);
    }
    const key = Object.entries(config.key).map(([to, from]): [string, string] => [
      findField(reference, to, draft, [...path, 'key', to])?.name ?? to,
      fieldPath(from, [...path, 'key', to], false).join('.'),
    ]);
    return { name, config, reference, key };
  }

  for (const [name, config] of Object.entries(parent.config.fields ?? {})) {
    const path = [...base, 'fields', name];
    const link = 'procedure' in config ? planLink(name, config, path) : planReference(name, config, path);
    if (link) parent.links.push(link);
  }

  for (const [at, config] of (parent.config.keys ?? []).entries()) {
    const path = [...base, 'keys', at];
    if ('fields' in config) {
      parent.keys.push({ fields: config.fields.map((name) => fieldPath(name, [...path, 'fields'], true)) });
      continue;
    }
    const lookup = planLookup(config, path, true);
    if (!lookup) continue;
    const fields = fieldsUsedBy(lookup);
    const [open] = openInputs(lookup).filter(({ argument }) => argument?.required || argument?.mustBeGiven);
    if (!lookup.served.sets.some((set) => set.type === parent)) {
      problems.add(
        path,
        `${config.procedure} does not return ${parent.name}. Give it returns: { type: '${parent.name}' }.`,
      );
    } else if (lookup.served.sets.find((set) => set.type === parent)?.form.kind === 'page') {
      problems.add(
        path,
        `${config.procedure} gives a page, and a key needs a row. Use a procedure with no page.`,
      );
    } else if (open)
      problems.add(path, `nothing gives a value for ${open.argument?.name}. Add it to params.`);
    else if (!config.params && !config.batch) problems.add(path, 'a key needs params or batch.');
    parent.keys.push({ fields, lookup });
  }
}

function fieldsUsedBy({ bindings, batch }: Lookup): FieldPath[] {
  return [...bindings, ...(batch?.keys ?? [])].map(({ from }) => from);
}
