import type { GraphQLSchema } from 'graphql';
import { pino } from 'pino';
import { PooledExecutor } from './calls/executor/pooled.js';
import type { Runtime } from './calls/runtime.js';
import type { Catalog, ObjectName } from './catalog/catalog.js';
import { openCatalog } from './catalog/file.js';
import type { Config } from './config/config.js';
import { limitsFrom } from './config/limits.js';
import type { CatalogReading, Database } from './database/database.js';
import { openDatabase } from './database/open.js';
import { messageOf } from './error-message.js';
import { checkGraphqlVersion } from './graphql-version.js';
import type { Logger } from './logger.js';
import { makePlan } from './plan/make-plan.js';
import type { Plan } from './plan/plan.js';
import { notesOf } from './plan/report.js';
import { selectProcedures } from './plan/selection.js';
import { buildSchema } from './schema/build-schema.js';
import { openOwnFields } from './schema/own-fields.js';
import { createHandler, type Handler } from './server/handler.js';
import { SetupError } from './setup-error.js';
import { Telemetry } from './telemetry/telemetry.js';

/** A whole server, but for its socket. */
export interface Instance {
  schema: GraphQLSchema;
  handler: Handler;
  /** Where the API answers. */
  path: string;
  plan: Plan;
  runtime: Runtime;
  database: Database;
  /** What the user should know at start-up. */
  notes: string[];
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

export function openConfiguredDatabase(
  { database = {}, asText }: Config,
  url = database.url ?? process.env.DATABASE_URL,
  warn = (message: string) => console.error(`Warning: ${message}`),
) {
  if (!url?.trim()) {
    throw new SetupError(
      'No database is given. Set DATABASE_URL, in the environment or in .env, to something like\n' +
        '  mssql://user:password@localhost:1433/Shop',
    );
  }
  const { poolSize, prepare, options } = database;
  return openDatabase(url, { poolSize, prepare, options, asText, warn });
}

export async function readLiveCatalog(
  database: Database,
  config: Config,
  onProgress?: CatalogReading['onProgress'],
  select: CatalogReading['select'] = (names) => [...selectProcedures(config, names).keys()],
): Promise<Catalog> {
  await database.checkConnection();
  try {
    let allNames: ObjectName[] = [];
    const catalog = await database.readCatalog({
      select(names) {
        allNames = names.map(({ schema, name }) => ({ schema, name }));
        return select(names);
      },
      onProgress,
    });
    return { ...catalog, allNames };
  } catch (error) {
    // A TypeError is a fault of ours, and keeps its stack.
    if (error instanceof SetupError || error instanceof TypeError) throw error;
    throw new SetupError(`Cannot read the database's procedures: ${messageOf(error)}`);
  }
}

export async function createInstance(config: Config, options: InstanceOptions = {}): Promise<Instance> {
  checkGraphqlVersion();
  const opened: Database[] = [];
  const notes: string[] = [];
  const logger = options.logger ?? config.logger ?? pino({ level: config.logLevel ?? 'info' });
  const open = async (url?: string) => {
    // Logged at once: it may explain a start that fails or waits, or come long after the start.
    const database = await openConfiguredDatabase(config, url, (message) => logger.warn({}, message));
    opened.push(database);
    return database;
  };
  const closeDatabases = async () => {
    await Promise.all(opened.map((database) => database.close()));
  };

  try {
    const database = options.database ?? (await open());
    const replica = config.database?.replicaUrl ? await open(config.database.replicaUrl) : undefined;
    const catalog =
      options.catalog ??
      (config.catalog
        ? await openCatalog(config.catalog)
        : await readLiveCatalog(database, config, options.onProgress));
    for (const { kind } of [database, replica ?? database]) {
      if (kind === catalog.database) continue;
      throw new SetupError(
        `The catalog is of a ${catalog.database} database, not ${kind}. Check the URL, or pull again.`,
      );
    }

    const runtime = await createRuntime(config, catalog, database, replica, logger);
    const plan = makePlan(catalog, config, runtime.dialect);
    const schema = await buildSchema(plan, config, runtime);
    const databases = [database, replica ?? []].flat();
    const { compileAfter } = options;
    const { handler, path, drain } = await createHandler({
      schema,
      config,
      runtime,
      databases,
      compileAfter,
    });
    notes.push(...notesOf(plan));
    const openFields = config.auth && config.extend ? openOwnFields(runtime, schema, plan.objectTypes) : [];
    if (openFields.length > 0) {
      notes.push(
        `These fields from extend need no token: ${openFields.join(', ')}. ` +
          'Give each extensions: guard(), or guard({ public: true }) if it is meant to be open.',
      );
    }
    let closing: Promise<void> | undefined;
    const close = () => {
      closing ??= drain().finally(closeDatabases);
      return closing;
    };
    return { schema, handler, path, plan, runtime, database, notes, close };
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
  logger: Logger,
): Promise<Runtime> {
  const { auth, batch = true, share = true } = config;
  const limits = limitsFrom(config.limits);
  const waiting = () => runtime.primary.waiting + (runtime.replica?.waiting ?? 0);
  const sources = { databases: { primary: database, replica }, waiting };
  const metrics = config.metrics ? new (await import('./telemetry/metrics.js')).Metrics(sources) : undefined;
  const telemetry = new Telemetry(database.kind, metrics);
  const executorFor = (target: Database) => new PooledExecutor(target, { limits, telemetry, batch, share });
  const runtime: Runtime = {
    dialect: database.dialect(catalog),
    primary: executorFor(database),
    replica: replica && executorFor(replica),
    auth,
    timeZone: config.timeZone,
    batch,
    limits,
    telemetry,
    logger,
  };
  return runtime;
}
