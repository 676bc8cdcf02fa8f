import { z } from 'zod';
import { messageOf } from '../error-message.js';
import { SetupError } from '../setup-error.js';
import { readTextFile } from '../text-file.js';
import { type Catalog, indirections, qualifiedName, sessionChanges } from './catalog.js';
import { migrateFormat1 } from './format-1.js';

/** A change to a released format raises this, and adds a migration from the version before. */
const formatVersion = 2;

const text = z.string().optional();
const flag = z.boolean().optional();
const column = z.object({ name: z.string(), type: z.string(), nullable: z.boolean(), description: text });

const parameter = z.object({
  name: z.string(),
  type: z.string(),
  input: z.enum(['required', 'optional', 'none']),
  nullable: flag,
  stored: flag,
  output: flag,
  default: text,
  defaultType: text,
  table: z
    .object({
      schema: z.string(),
      name: z.string(),
      columns: z.array(column.extend({ generated: flag, hasDefault: flag })),
    })
    .optional(),
  fields: z.array(column).optional(),
  description: text,
});

const resultSet = z.object({
  columns: z.array(column),
  format: z.enum(['jsonArray', 'jsonObject', 'xml']).optional(),
  repeats: flag,
  ambiguous: flag,
  inTry: flag,
});

const sets = {
  resultSets: z.array(resultSet),
  triggerSets: z.array(resultSet.extend({ unknown: flag })).optional(),
  setOrder: z.array(z.array(z.int().nonnegative())).optional(),
  normalReturnCodes: z.array(z.int()).optional(),
};

const writesThrough = z.record(z.string(), z.array(z.string())).optional();

const followed = z.object({
  through: z.array(z.enum(indirections)),
  writes: text,
  writesThrough,
  untyped: text,
  runsArgument: flag,
  catchesErrors: flag,
  ...sets,
});

const catalogFormat: z.ZodType<Catalog> = z.object({
  database: z.enum(['mssql', 'postgres']),
  collation: text,
  codePage: z.number().optional(),
  procedures: z.array(
    z.object({
      schema: z.string(),
      name: z.string(),
      kind: z.enum(['procedure', 'scalarFunction', 'tableFunction', 'outputFunction']),
      description: text,
      writes: text,
      writesThrough,
      untyped: text,
      skipped: text,
      sampled: flag,
      returnsCode: flag,
      returnsComposite: flag,
      varies: flag,
      runsArgument: flag,
      changesSession: z.enum(sessionChanges).optional(),
      readsSession: flag,
      readsNestLevel: flag,
      catchesErrors: flag,
      parameters: z.array(parameter),
      ...sets,
      followed: followed.optional(),
    }),
  ),
});

/** The same catalog always gives the same text: procedures are sorted, and keys have a fixed order. */
export function printCatalog(catalog: Catalog): string {
  const ordered = catalogFormat.parse(catalog);
  ordered.procedures.sort((a, b) => (qualifiedName(a) < qualifiedName(b) ? -1 : 1));
  return `${JSON.stringify({ formatVersion, ...ordered }, null, 2)}\n`;
}

const refuse = (cause: string) => new SetupError(`${cause} Run \`procql pull\` to write the catalog.`);

/** From a file's path, or from its JSON, which may still be in the module that `import()` gave. */
export async function openCatalog(given: string | object): Promise<Catalog> {
  if (typeof given === 'string') return readCatalogFile(given);
  return parseCatalog('default' in given ? given.default : given, 'The imported catalog');
}

export async function readCatalogFile(path: string): Promise<Catalog> {
  const source = await readTextFile(path).catch((error) => {
    throw refuse(messageOf(error));
  });
  let json: unknown;
  try {
    json = JSON.parse(source);
  } catch (error) {
    const cause = /^<{7} /m.test(source) ? 'it has a merge conflict' : messageOf(error);
    throw refuse(`${path} is not valid JSON: ${cause}.`);
  }
  return parseCatalog(json, path);
}

function parseCatalog(json: unknown, name: string): Catalog {
  const version = z.object({ formatVersion: z.int().positive() }).safeParse(json).data?.formatVersion;
  if (!version) throw refuse(`${name} is not a procql catalog: it has no formatVersion.`);
  if (version > formatVersion) {
    throw new SetupError(
      `${name} has format version ${version}, and this procql reads up to ${formatVersion}. Upgrade procql.`,
    );
  }
  const { data, error } = catalogFormat.safeParse(json);
  if (data) return version === 1 ? migrateFormat1(data) : data;
  throw refuse(`${name} is damaged at ${error.issues[0]?.path.join('.')}: ${error.issues[0]?.message}.`);
}
