import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLSchema } from 'graphql';
import { type Logger, pino } from 'pino';
import { Dispatcher } from './calls/dispatcher.js';
import { failureLogger } from './calls/failure.js';
import type { Runtime } from './calls/runtime.js';
import { createTelemetry } from './calls/telemetry.js';
import type { Catalog } from './catalog/catalog.js';
import { readCatalogFile } from './catalog/file.js';
import { type Config, defaultLimits } from './config/config.js';
import type { CatalogReading, Database } from './database/database.js';
import { openDatabase } from './database/open.js';
import { makePlan } from './plan/make-plan.js';
import type { Plan } from './plan/plan.js';
import { selectProcedures } from './plan/selection.js';
import { buildSchema } from './schema/build-schema.js';
import { createHandler, type Handler } from './server/handler.js';
import { messageOf, SetupError } from './setup-error.js';

/** A whole server, but for its socket. */
export interface Instance {
  schema: GraphQLSchema;
  handler: Handler;
  plan: Plan;
  runtime: Runtime;
  database: Database;
  close(): Promise<void>;
}

export interface InstanceOptions {
  /** Used in place of the one that config names. Whoever opened it closes it. */
  database?: Database;
  catalog?: Catalog;
  logger?: Logger;
  onProgress?: CatalogReading['onProgress'];
  /** How many times an operation is interpreted before it is compiled. */
  compileAfter?: number;
}

const defaultPoolSize = 10;

export function openConfiguredDatabase(
  { database = {} }: Config,
  url = database.url ?? process.env.DATABASE_URL,
) {
  if (!url?.trim()) {
    throw new SetupError(
      'No database is given. Set DATABASE_URL, in the environment or in .env, to something like\n' +
        '  mssql://user:password@localhost:1433/Shop',
    );
  }
  return openDatabase(url, { poolSize: database.poolSize ?? defaultPoolSize, options: database.options });
}

export async function readLiveCatalog(
  database: Database,
  config: Config,
  onProgress?: CatalogReading['onProgress'],
) {
  await database.checkConnection();
  try {
    return await database.readCatalog({
      select: (names) => [...selectProcedures(config, names).keys()],
      onProgress,
    });
  } catch (error) {
    // A TypeError is a fault of ours, and keeps its stack.
    if (error instanceof SetupError || error instanceof TypeError) throw error;
    throw new SetupError(`Cannot read the database's procedures: ${messageOf(error)}`);
  }
}

export async function createInstance(config: Config, options: InstanceOptions = {}): Promise<Instance> {
  const opened: Database[] = [];
  const open = async (url?: string) => {
    const database = await openConfiguredDatabase(config, url);
    opened.push(database);
    return database;
  };
  const closeDatabases = () => Promise.all(opened.map((database) => database.close()));

  try {
    const database = options.database ?? (await open());
    const replica = config.database?.replicaUrl ? await open(config.database.replicaUrl) : undefined;
    const catalog =
      options.catalog ??
      (config.catalog
        ? await readCatalogFile(config.catalog)
        : await readLiveCatalog(database, config, options.onProgress));
    for (const { kind } of [database, replica ?? database]) {
      if (kind === catalog.database) continue;
      throw new SetupError(
        `The catalog is of a ${catalog.database} database, not ${kind}. Check the URL, or pull again.`,
      );
    }

    const runtime = await createRuntime(config, catalog, database, replica, options.logger);
    const plan = makePlan(catalog, config, runtime.dialect);
    const schema = await buildSchema(plan, config, runtime);
    const probes = {
      isReady: readiness([database, replica ?? []].flat()),
      printMetrics: runtime.telemetry.printMetrics,
    };
    const handler = await createHandler(schema, config, runtime, probes, options.compileAfter);
    const close = async () => {
      await Promise.all([runtime.primary.drain(), runtime.replica?.drain()]);
      await closeDatabases();
    };
    return { schema, handler, plan, runtime, database, close };
  } catch (error) {
    await closeDatabases();
    throw error;
  }
}

async function createRuntime(
  config: Config,
  catalog: Catalog,
  database: Database,
  replica: Database | undefined,
  logger: Logger = pino({ level: config.logLevel ?? 'info' }),
): Promise<Runtime> {
  const given = Object.entries(config.limits ?? {}).filter(([, limit]) => limit !== undefined);
  const limits = { ...defaultLimits, ...Object.fromEntries(given) };
  const fail = failureLogger(logger);
  const waiting = () => runtime.primary.waiting + (runtime.replica?.waiting ?? 0);
  const telemetry = await createTelemetry(database.kind, config.metrics ?? false, waiting);
  const dispatch = (target: Database) => new Dispatcher(target, limits, telemetry, fail);
  const runtime: Runtime = {
    dialect: database.dialect(catalog),
    auth: config.auth,
    primary: dispatch(database),
    replica: replica && dispatch(replica),
    limits,
    telemetry,
    logger,
    fail,
  };
  return runtime;
}

/** Probes share one check at a time, and don't wait long for a database that doesn't answer. */
function readiness(databases: Database[]): () => Promise<boolean> {
  let checking: Promise<boolean> | undefined;
  return () => {
    checking ??= Promise.all(databases.map((database) => database.checkConnection()))
      .then(
        () => true,
        () => false,
      )
      .finally(() => {
        checking = undefined;
      });
    return Promise.race([checking, sleep(2000, false, { ref: false })]);
  };
}
