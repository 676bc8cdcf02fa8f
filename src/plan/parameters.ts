import { type Parameter, type Procedure, qualifiedName, type TableType } from '../catalog/catalog.js';
import type { ParameterConfig, ProcedureConfig } from '../config/config.js';
import type { ConfigPath } from '../config/problems.js';
import type { Draft } from './draft.js';
import { findNamed } from './matching.js';
import { columnFields, pascalCase } from './names.js';
import type { Input, InputField, InputType, ServedProcedure } from './plan.js';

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
    return { parameter, position, field: fields[position] ?? parameter.name, config: {}, path: base };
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

export function planInput(
  draft: Draft,
  named: NamedParameter,
  served: Pick<ServedProcedure, 'config' | 'kind'>,
): Input {
  const { parameter, position, field, config, path } = named;
  const { claim, value, hidden } = config;
  const omission = omissionOf(draft, named, served);
  const bound = claim !== undefined || value !== undefined;
  if (bound && parameter.table) draft.problems.add(path, 'a table-valued parameter takes no claim or value.');
  if (hidden && !bound && !config.nullable && parameter.input === 'required') {
    draft.problems.add(path, 'it has no default, so to hide it give it a value or a claim.');
  }
  const scalar = draft.dialect.scalarOf(parameter.type);
  const isJson = config.type === 'JSON';
  if (isJson && (parameter.table || !['String', 'JSON'].includes(scalar))) {
    draft.problems.add(
      [...path, 'type'],
      `only text or a composite can be JSON, and this is ${parameter.type}.`,
    );
  }
  if (config.trim && !parameter.output)
    draft.problems.add([...path, 'trim'], 'only an output can be trimmed.');
  const required = config.required ?? omission === 'invalid';
  const mustBeGiven = config.required === undefined && omission === 'refused';
  const nameNote = config.field ? undefined : draft.noteOnName(field, parameter.name);
  const notes = [
    config.description ?? parameter.description ?? nameNote,
    mustBeGiven && 'Must be given, but can be null.',
  ];
  const description = notes.filter(Boolean).join('\n\n') || undefined;
  const settable = !bound && !hidden && parameter.input !== 'none';
  const fallback = parameter.input === 'required' ? null : undefined;
  return {
    parameter,
    position,
    scalar: isJson ? 'JSON' : scalar,
    composite: isJson ? compositeFieldsOf(draft, parameter) : undefined,
    table: parameter.table && inputTypeOf(draft, parameter.table),
    argument: settable
      ? { name: field, required, mustBeGiven, id: config.type === 'ID', description }
      : undefined,
    claim,
    fallback: value === undefined ? fallback : value,
    round: config.round ?? draft.config.round ?? false,
  };
}

/** What comes of leaving an argument out. An `invalid` one can't be null either, and a `refused` one can. */
function omissionOf(
  draft: Draft,
  { parameter, config }: NamedParameter,
  served: Pick<ServedProcedure, 'config' | 'kind'>,
): 'allowed' | 'refused' | 'invalid' {
  if (parameter.input !== 'required') return 'allowed';
  if (config.nullable !== undefined) return config.nullable ? 'allowed' : 'invalid';
  const areAllNullable = served.config.nullable ?? draft.config.nullable;
  if (parameter.table || !(parameter.nullable || areAllNullable)) return 'invalid';
  const isOnlyTested = parameter.nullable && !parameter.stored;
  return served.kind === 'query' || isOnlyTested ? 'allowed' : 'refused';
}

/** They keep their names in the database, as they do in a result. */
function compositeFieldsOf({ dialect }: Draft, { fields }: Parameter): InputField[] | undefined {
  return fields?.map(({ name, type }, position) => {
    return {
      name,
      column: name,
      position,
      type,
      scalar: dialect.scalarOf(type),
      required: false,
      nullable: true,
    };
  });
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
        description: description ?? draft.noteOnName(names[position] ?? name, name),
      };
    },
  );
  const type = { name: draft.generateTypeName(`${pascalCase(table.name)}Input`), fields };
  draft.inputTypes.set(qualifiedName(table), type);
  return type;
}
