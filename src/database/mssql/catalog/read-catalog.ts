// Where reading a SQL Server catalog starts: joins what the system views say with what each procedure's source shows.
import type { Catalog, Parameter, Procedure } from '../../../catalog/catalog.js';
import { returnsCodeQuietly } from '../../../tsql/return-codes.js';
import { SourceError } from '../../../tsql/tokens.js';
import type { CatalogReading } from '../../database.js';
import type { Pool } from '../pool.js';
import { isBuiltIn } from '../types.js';
import { isTableFunctionOnBabelfish, restoreLetterCase } from './babelfish.js';
import { effectsFinder } from './effects.js';
import { follower } from './follow.js';
import { FollowingLibrary } from './following-library.js';
import { Library, type Routine } from './library.js';
import { Nullability } from './nullability.js';
import { parametersOf } from './parameters.js';
import { SetTyper } from './set-typer.js';
import {
  readInventory,
  readModules,
  readSettings,
  readUserTypes,
  readWritableColumns,
  routineTypes,
} from './system-views.js';

const concurrency = 4;

export async function readCatalog(pool: Pool, { select, onProgress }: CatalogReading): Promise<Catalog> {
  const { isBabelfish } = await pool.use(async ({ server }) => server);
  const { name, collation, codePage } = await readSettings(pool);
  const inventory = await readInventory(pool, name);
  const types = await readUserTypes(pool);
  const library = new Library(inventory, types, isBabelfish);
  const candidates = inventory.objects.filter(({ type }) => routineTypes.includes(type));
  const selected = new Set(select(candidates));
  const wanted = candidates.filter((object) => selected.has(object));
  const routines = await library.load(wanted, (batch) => readModules(pool, batch));
  const nullability = new Nullability(library);
  await nullability.load(routines, (tables) => readWritableColumns(pool, tables));
  const effectsOf = effectsFinder(library);
  const typer = new SetTyper(pool, library, isBabelfish);
  const following = new FollowingLibrary(inventory, types, isBabelfish);
  // Whatever reaches SQL that can't be read `varies`.
  const unread = routines.filter((routine) => routine.type === 'P' && effectsOf(routine).varies);
  await following.loadAfter(library, unread, (batch) => readModules(pool, batch));
  const follow = follower(following, new SetTyper(pool, following, isBabelfish));

  async function toProcedure(routine: Routine): Promise<Procedure> {
    const { schema, name, type, description } = routine;
    const isTable = ['IF', 'TF', 'FT'].includes(type) || (isBabelfish && isTableFunctionOnBabelfish(routine));
    const functionKind = isTable ? 'tableFunction' : 'scalarFunction';
    const kind = type.startsWith('P') ? 'procedure' : functionKind;
    const parameters = parametersOf(routine, library, nullability);
    const procedure: Procedure = { schema, name, kind, description, parameters, resultSets: [] };
    Object.assign(procedure, effectsOf(routine));
    const { source } = routine;
    if (kind === 'procedure' && !(source instanceof Error) && returnsCodeQuietly(source.body))
      procedure.returnsCode = true;
    procedure.skipped = obstacleTo(routine, parameters);
    try {
      if (!procedure.skipped && kind === 'procedure')
        Object.assign(procedure, await typer.ofProcedure(routine));
      if (!procedure.skipped && isTable) procedure.resultSets = await typer.ofTableFunction(routine);
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      procedure.untyped = error.message;
      procedure.triggerSets = await typer.triggerSetsOfUntyped(routine);
    }
    procedure.followed = await follow(routine, procedure);
    if (isBabelfish) restoreLetterCase(procedure, routine);
    return procedure;
  }

  const procedures: Procedure[] = [];
  const waiting = routines.entries();
  let done = 0;
  const work = async () => {
    for (const [at, routine] of waiting) {
      procedures[at] = await toProcedure(routine);
      onProgress?.(++done, routines.length);
    }
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  return { database: 'mssql', collation, codePage: codePage || undefined, procedures };
}

function obstacleTo(routine: Routine, parameters: Parameter[]): string | undefined {
  if (routine.isNumbered)
    return 'it is a numbered procedure. Call the number that you want from a new procedure.';
  if (routine.parameters.some(({ isCursor }) => isCursor)) {
    return 'it has a cursor parameter. Wrap it in a procedure that selects the rows.';
  }
  const odd = parameters.find(
    ({ type, table }) => !(table?.columns ?? [{ type }]).every((it) => isBuiltIn(it.type)),
  );
  return (
    odd &&
    `@${odd.name} has a CLR type, or one that this login cannot see. Grant EXECUTE on the type, or wrap it in a procedure that takes text.`
  );
}
