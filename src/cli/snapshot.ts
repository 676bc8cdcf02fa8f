import { dirname, join, relative } from 'node:path';
import { type GraphQLSchema, graphql, lexicographicSortSchema, printSchema } from 'graphql';
import type { Catalog } from '../catalog/catalog.js';
import type { Config } from '../config/config.js';
import type { Database } from '../database/database.js';
import { createInstance, openConfiguredDatabase, readLiveCatalog } from '../instance.js';
import { progressPrinter } from './output.js';

export const defaultCatalogFile = 'schema/catalog.json';

/** They lie beside the config file, as `catalog` would name them. */
export function snapshotFiles(config: Config, configFile = '.') {
  const catalog =
    typeof config.catalog === 'string' ? config.catalog : join(dirname(configFile), defaultCatalogFile);
  return {
    catalogFile: relative('.', catalog),
    schemaFile: relative('.', join(dirname(catalog), 'schema.graphql')),
    clientSchemaFile: relative('.', join(dirname(catalog), 'client.graphql')),
    typesFile: relative('.', join(dirname(catalog), 'procql.d.ts')),
  };
}

/** The database as it is now, and the schema that it gives. `complete` can add to the catalog first. */
export async function takeSnapshot(
  config: Config,
  complete: (catalog: Catalog, database: Database) => unknown,
) {
  const database = await openConfiguredDatabase(config);
  try {
    const catalog = await readLiveCatalog(database, config, progressPrinter());
    await complete(catalog, database);
    const { schema, plan, close } = await createInstance(config, { database, catalog });
    await close();
    const sdl = config.federation ? await subgraphSdl(schema) : printSchema(lexicographicSortSchema(schema));
    return { catalog, plan, sdl: `${sdl.trim()}\n` };
  } finally {
    await database.close();
  }
}

/** The schema as a gateway gets it, with federation's directives. */
async function subgraphSdl(schema: GraphQLSchema): Promise<string> {
  const { data } = await graphql({ schema, source: '{ _service { sdl } }' });
  return (data as { _service: { sdl: string } })._service.sdl;
}
