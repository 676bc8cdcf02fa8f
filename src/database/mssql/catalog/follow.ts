import { type Followed, indirections, type Procedure } from '../../../catalog/catalog.js';
import { SourceError } from '../../../tsql/tokens.js';
import { effectsFinder } from './effects.js';
import { type FollowingLibrary, withoutStandIns } from './following-library.js';
import type { Routine } from './library.js';
import type { SetTyper } from './set-typer.js';

/** Reads a procedure again, through its dynamic SQL, synonyms and system procedures. Undefined if it has none to follow. */
export function follower(library: FollowingLibrary, typer: Pick<SetTyper, 'ofProcedure'>) {
  const effectsOf = effectsFinder(library);

  return async (plain: Routine, procedure: Procedure): Promise<Followed | undefined> => {
    const routine = library.twinOf(plain);
    if (!routine || procedure.kind !== 'procedure' || procedure.skipped) return undefined;
    const found = library.indirectionsOf(routine);
    if (found.size === 0) return undefined;

    const { writes, writesThrough, runsArgument, catchesErrors } = effectsOf(routine);
    const sets = await typer.ofProcedure(routine).catch((error) => {
      if (!(error instanceof SourceError)) throw error;
      return { resultSets: [], triggerSets: procedure.triggerSets, untyped: withoutStandIns(error.message) };
    });
    return {
      through: indirections.filter((it) => found.has(it)),
      writes: writes && withoutStandIns(writes),
      writesThrough,
      runsArgument,
      catchesErrors,
      ...sets,
    };
  };
}
