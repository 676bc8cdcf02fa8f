// Decides how many result sets a procedure has, and so how many fields. `IF … SELECT Id … ELSE SELECT Id …` has one;
// the same two SELECTs in a row have two. set-paths.ts finds the orders in which they can come.
import type { ResultSet } from '../catalog/catalog.js';
import { parseType } from '../values/values.js';
import { type Statement, type Step, statementsOf } from './statements.js';
import { SourceError } from './tokens.js';

/** More than a payload could usefully have. It also keeps the time linear in the source's length. */
const mostSets = 100;

/** How many sets of one shape have been sent, at least and at most, on the paths that reach a point. */
interface Count {
  least: number;
  most: number;
}

/** By shape. */
type Counts = Map<string, Count>;

const noneSent: Count = { least: 0, most: 0 };

interface Surroundings {
  inLoop: boolean;
  inCatch: boolean;
}

/** The same text for twins: sets that a client can't tell apart by their columns. */
export function shapeOf({ format, columns }: ResultSet, familyOf: (type: string) => string): string {
  return JSON.stringify([format, columns.map(({ name, type }) => [name.toLowerCase(), familyOf(type)])]);
}

/**
 * Lists the result sets that one call can send, given what each statement sends. Sets of one shape
 * on paths that exclude each other become one; on the same path they stay apart.
 * `places` maps each statement's set to the one in `resultSets` that stands for it.
 *
 * @example
 * IF @a = 1 SELECT Id FROM A ELSE SELECT Id FROM B -- None is sent before either, so they share the first place.
 * IF @c = 1 SELECT Id FROM C                       -- One is sent before it: the second place.
 * SELECT Id FROM D                                 -- One or two are: the third. The second is now ambiguous,
 *                                                  -- since D's rows come second when C is skipped.
 */
export function arrangeSets(
  body: Step[],
  sentBy: (statement: Statement) => ResultSet[],
  familyOf: (type: string) => string,
): { resultSets: ResultSet[]; places: Map<ResultSet, ResultSet> } {
  const arrangement = new Arrangement();
  const looped = loopedByGoto(statementsOf(body));

  /** The counts after the steps. Undefined where no path comes out at their end. */
  function walk(steps: Step[], before: Counts, around: Surroundings): Counts | undefined {
    let counts = new Map(before);
    let isReachable = true;
    for (const step of steps) {
      if (step.kind !== 'statement') {
        const ends = endsOfPaths(step, counts, around).filter((end) => end !== undefined);
        if (ends.length === 0) isReachable = false;
        else counts = ends.reduce(joinPaths);
        continue;
      }
      // A GOTO may lead to any label.
      if (step.verb === ':') isReachable = true;
      if (isReachable) send(step, counts, around);
      if (step.verb === 'RETURN' || step.verb === 'THROW') isReachable = false;
    }
    return isReachable ? counts : undefined;
  }

  /** The counts at the end of each way through a branch, a loop or a TRY. */
  function endsOfPaths(step: Exclude<Step, Statement>, before: Counts, around: Surroundings) {
    switch (step.kind) {
      case 'branch':
        return step.paths.map((path) => walk(path, before, around));
      case 'loop':
        return [before, walk(step.body, before, { ...around, inLoop: true })];
      case 'try':
        return [walk(step.body, before, around), walk(step.handler, before, { ...around, inCatch: true })];
    }
  }

  /** Gives the statement's sets their places, and adds them to the counts. */
  function send(statement: Statement, counts: Counts, { inLoop, inCatch }: Surroundings): void {
    for (const set of sentBy(statement)) {
      const shape = shapeOf(set, familyOf);
      const before = counts.get(shape) ?? noneSent;
      arrangement.add(set, shape, before, { inLoop: inLoop || looped.has(statement), inCatch });
      counts.set(shape, { least: before.least + 1, most: before.most + 1 });
    }
  }

  walk(body, new Map(), { inLoop: false, inCatch: false });
  return { resultSets: arrangement.resultSets, places: arrangement.places };
}

/** The procedure's sets, as far as they are known. Each is a *place*, which several statements' sets can share. */
class Arrangement {
  readonly resultSets: ResultSet[] = [];
  readonly places = new Map<ResultSet, ResultSet>();
  readonly #twinsByShape = new Map<string, ResultSet[]>();

  /** Puts a statement's set after the most twins that can have been sent `before` it. */
  add(set: ResultSet, shape: string, before: Count, { inLoop, inCatch }: Surroundings): void {
    const twins = this.#twinsByShape.get(shape) ?? [];
    this.#twinsByShape.set(shape, twins);
    const existing = twins[before.most];
    const place = existing ?? this.#addPlace(twins, set);
    this.places.set(set, place);

    // The TRY block may have sent its set for this place before it failed.
    const mayFollowOwnPlace = inCatch && existing !== undefined;
    if (mayFollowOwnPlace || inLoop || set.repeats) place.repeats = true;
    if (set.ambiguous) place.ambiguous = true;
    // On a path that has sent fewer, this set's rows land in an earlier twin's field.
    for (const twin of twins.slice(before.least, before.most)) twin.ambiguous = true;
    // So each gets the widest column types.
    for (const twin of twins) widen(twin, set);
  }

  #addPlace(twins: ResultSet[], set: ResultSet): ResultSet {
    if (this.resultSets.length >= mostSets)
      throw new SourceError(`it sends more than ${mostSets} result sets`);
    const place = structuredClone(twins[0] ?? set);
    delete place.repeats;
    delete place.ambiguous;
    delete place.inTry;
    twins.push(place);
    this.resultSets.push(place);
    return place;
  }
}

/** The counts where two paths meet. It adds the second to the first. */
function joinPaths(counts: Counts, others: Counts): Counts {
  for (const shape of new Set([...counts.keys(), ...others.keys()])) {
    const one = counts.get(shape) ?? noneSent;
    const other = others.get(shape) ?? noneSent;
    counts.set(shape, { least: Math.min(one.least, other.least), most: Math.max(one.most, other.most) });
  }
  return counts;
}

/** The statements between a label and a later GOTO that leads back to it. */
function loopedByGoto(statements: Statement[]): Set<Statement> {
  const labelIn = ({ tokens }: Statement, at: number) => tokens[at]?.text.toLowerCase();
  const above = new Set(statements.filter(({ verb }) => verb === ':').map((it) => labelIn(it, 0)));
  const open = new Set<string | undefined>();
  const looped = new Set<Statement>();
  for (const statement of statements.toReversed()) {
    if (statement.verb === ':') for (const labels of [above, open]) labels.delete(labelIn(statement, 0));
    else if (statement.verb === 'GOTO' && above.has(labelIn(statement, 1))) open.add(labelIn(statement, 1));
    if (open.size > 0) looped.add(statement);
  }
  return looped;
}

/** Makes each of the set's columns as wide, and as nullable, as the other's. */
function widen(set: ResultSet, other: ResultSet): void {
  for (const [at, column] of set.columns.entries()) {
    const twin = other.columns[at] ?? column;
    column.nullable ||= twin.nullable;
    if ((parseType(twin.type).size ?? 0) > (parseType(column.type).size ?? 0)) column.type = twin.type;
  }
}
