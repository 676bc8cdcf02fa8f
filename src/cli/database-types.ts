import { type Catalog, qualifiedName } from '../catalog/catalog.js';
import type { Input, InputField, ObjectType, Plan, ResultForm, ServedProcedure } from '../plan/plan.js';
import { shownSets } from '../plan/result-form.js';
import { pageArgumentsOf } from '../schema/pages.js';
import type { ScalarName } from '../values/values.js';

/** What a row holds. Any other scalar is its exact text. */
const heldTypes: Partial<Record<ScalarName | 'ID', string>> = {
  Boolean: 'boolean',
  Int: 'number',
  Float: 'number',
  JSON: 'unknown',
  ID: 'string | number',
};

/** What `call` takes. */
const givenTypes: typeof heldTypes = { ...heldTypes, BigInt: 'string | number', Decimal: 'string | number' };

const preamble = `// Written by \`procql pull\`, so don't edit it. For completion and typed rows, give it to the config:
//
//   import type { Database } from './schema/procql.js';
//   export default defineConfig<Database>({ … });

interface Outcome {
  returnCode: number | null;
  rowsAffected: number[];
  messages: { text: string; number: number | null; severity: number | null; state: number | null }[];
  errors: { code: string; message: string }[];
}

interface Page<Row> {
  rows: Row[];
  totalCount: number | null;
  hasMore: boolean;
}

/** A row or a payload as a resolver gets it, by the name of its GraphQL type. */
export type Row<Name extends keyof Database['types']> = Database['types'][Name]['row'];
`;

/** The text of procql.d.ts, whose `Database` has the form of `Pulled` in config/typed.ts. */
export function printDatabaseTypes(
  { servedProcedures, objectTypes }: Plan,
  { allNames = [] }: Catalog,
): string {
  // Babelfish lists names in lower case, and only a procedure's source has its own spelling.
  const servedNames = new Set(
    servedProcedures.map(({ procedure }) => qualifiedName(procedure).toLowerCase()),
  );
  const otherNames = allNames.map(qualifiedName).filter((name) => !servedNames.has(name.toLowerCase()));
  const payloadOwners = new Map(servedProcedures.map((served) => [served.payload, served]));
  const database = block([
    `procedures: ${block(servedProcedures.map(printProcedure))}`,
    `otherProcedure:${
      otherNames
        .sort()
        .map((name) => `\n  | ${quoted(name)}`)
        .join('') || ' never'
    }`,
    `types: ${block(objectTypes.map((type) => printType(type, payloadOwners.get(type))))}`,
  ]);
  return `${preamble}\nexport type Database = ${database};\n`;
}

function printProcedure(served: ServedProcedure): string {
  const { procedure, sets, inputs, form } = served;
  const args = [
    ...inputs.flatMap(printArgument),
    ...pageArgumentsOf(served).map(({ name, type }) => `${name}?: ${pageArgumentType(name, type)}`),
  ];
  // Config names a parameter that has no name by its argument.
  const parameters = inputs.map(({ parameter, argument }) => parameter.name || (argument?.name ?? ''));
  return `${quoted(qualifiedName(procedure))}: ${block([
    `parameter: ${union(parameters)}`,
    `column: ${union(sets.flatMap(({ columns }) => columns.map(({ source, name }) => source || name)))}`,
    `args: ${block(args)}`,
    `result: ${printForm(form)}`,
  ])}`;
}

/** Nothing, for a parameter that `call` can't give. */
function printArgument({ parameter, scalar, table, composite, argument }: Input): string[] {
  if (!argument) return [];
  const isOptional = !argument.required && !argument.mustBeGiven;
  const single = composite ? printCells(composite) : givenType(scalar);
  const value = table ? `${printCells(table.fields)}[]` : single;
  return [member(parameter.name || argument.name, isOptional, orNull(value, !argument.required))];
}

function printCells(fields: InputField[]): string {
  return block(
    fields.map(({ name, scalar, required, nullable }) =>
      member(name, !required, orNull(givenType(scalar), nullable)),
    ),
  );
}

function pageArgumentType(name: string, type: unknown): string {
  if (type === 'Int') return 'number';
  return name === 'orderBy' ? "Record<string, 'ASC' | 'DESC'>[]" : 'Record<string, object>';
}

function printType({ name, fields }: ObjectType, payloadOf?: ServedProcedure): string {
  const sets = payloadOf ? printSets(payloadOf) : [];
  const values = fields.map((field) =>
    member(field.name, false, orNull(heldType(field.scalar), field.nullable)),
  );
  return `${name}: ${block([
    `column: ${union(fields.map(({ source, name }) => source || name))}`,
    `row: ${payloadOf ? 'Outcome & ' : ''}${block([...sets, ...values])}`,
  ])}`;
}

function printSets(served: ServedProcedure): string[] {
  if (served.untyped) return ['resultSets: Record<string, unknown>[][]'];
  return shownSets(served).map(({ field, form }) => member(field, false, printForm(form)));
}

/** A set is null if the procedure didn't send it. */
function printForm(form: ResultForm): string {
  if (form.kind === 'value') return orNull(heldType(form.scalar));
  const row = `Row<'${form.type.name}'>`;
  if (form.kind === 'payload') return row;
  return orNull({ one: row, rows: `${row}[]`, page: `Page<${row}>` }[form.kind]);
}

const heldType = (scalar: ScalarName | 'ID') => heldTypes[scalar] ?? 'string';

const givenType = (scalar: ScalarName) => givenTypes[scalar] ?? 'string';

function orNull(type: string, isNullable = true): string {
  return isNullable && type !== 'unknown' ? `${type} | null` : type;
}

function member(name: string, isOptional: boolean, type: string): string {
  return `${/^[A-Za-z_]\w*$/.test(name) ? name : quoted(name)}${isOptional ? '?' : ''}: ${type}`;
}

function union(names: string[]): string {
  return [...new Set(names)].filter(Boolean).map(quoted).join(' | ') || 'never';
}

function quoted(name: string): string {
  const json = JSON.stringify(name);
  return /['\\]/.test(json) ? json : `'${name}'`;
}

function block(members: string[]): string {
  if (members.length === 0) return '{}';
  return `{\n${members.map((text) => `  ${text.replaceAll('\n', '\n  ')};\n`).join('')}}`;
}
