import { type Parameter, type Procedure, qualifiedName, type TableType } from '../catalog/catalog.js';
import type { ParameterConfig, ProcedureConfig } from '../config/config.js';
import type { ConfigPath } from '../config/problems.js';
import type { Draft } from './draft.js';
import { findNamed } from './matching.js';
import { columnFields, pascalCase } from './names.js';
import type { Input, InputType } from './plan.js';

export interface NamedParameter {
  parameter: Parameter;
  position: number;
  field: string;
  config: ParameterConfig;
  path: ConfigPath;
}

/** Pairs each parameter with its config and its GraphQL name. */
export function nameParameters(
  { problems }: Draft,
  procedure: Procedure,
  { params = {} }: ProcedureConfig,
  base: ConfigPath,
): NamedParameter[] {
  const fields = columnFields(procedure.parameters);
  const named: NamedParameter[] = procedure.parameters.map((parameter, position) => {
    return { parameter, position, field: fields[position] ?? '', config: {}, path: base };
  });
  for (const [name, config] of Object.entries(params)) {
    const path = [...base, 'params', name];
    const entry = findNamed(name, named, (it) => [it.parameter.name], { problems, path, noun: 'parameter' });
    if (entry) Object.assign(entry, { config, path, field: config.field ?? entry.field });
  }
  for (const entry of named) {
    if (entry.config.field && named.some((other) => other !== entry && other.field === entry.field)) {
      problems.add([...entry.path, 'field'], `another parameter is already named ${entry.field}.`);
    }
  }
  return named;
}

export function planInput(draft: Draft, { parameter, position, field, config, path }: NamedParameter): Input {
  const { claim, value, hidden, nullable } = config;
  const mandatory = parameter.input === 'required';
  const bound = claim !== undefined || value !== undefined;
  if (bound && parameter.table) draft.problems.add(path, 'a table-valued parameter takes no claim or value.');
  if (hidden && mandatory && !bound && !nullable) {
    draft.problems.add(path, 'it has no default, so to hide it give it a value or a claim.');
  }
  const required = config.required ?? (mandatory && !nullable);
  const description = config.description ?? parameter.description;
  const settable = !bound && !hidden && parameter.input !== 'none';
  return {
    position,
    scalar: draft.dialect.scalarOf(parameter.type),
    table: parameter.table && inputTypeOf(draft, parameter.table),
    argument: settable ? { name: field, required, id: config.type === 'ID', description } : undefined,
    claim,
    fallback: value !== undefined ? value : mandatory ? null : undefined,
  };
}

function inputTypeOf(draft: Draft, table: TableType): InputType {
  const known = draft.inputTypes.get(qualifiedName(table));
  if (known) return known;
  const names = columnFields(table.columns);
  const fields = table.columns.flatMap(
    ({ name, type, nullable, generated, hasDefault, description }, position) => {
      if (generated) return [];
      const scalar = draft.dialect.scalarOf(type);
      const required = !nullable && !hasDefault;
      return {
        name: names[position] ?? name,
        column: name,
        position,
        type,
        scalar,
        required,
        nullable,
        description,
      };
    },
  );
  const type = { name: draft.generateTypeName(`${pascalCase(table.name)}Input`), fields };
  draft.inputTypes.set(qualifiedName(table), type);
  return type;
}
