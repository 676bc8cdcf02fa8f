// Config's `merge`: makes one field of the result sets that different branches of a procedure send.

import type { Branch, SetField } from '../plan/plan.js';
import { convertValue } from '../values/convert.js';
import type { Row } from '../values/values.js';
import type { Drift, Withhold } from './sets.js';

/** The name under which a branch is read, which no field can have. */
export function branchField({ position }: Branch): string {
  return `#${position}`;
}

/**
 * A merged field's value, from the one branch that the call sent. `read` has each branch's rows, null or error.
 * Those errors that are `cutShort` stand for a set that died inside TRY, and so give way to the set of its CATCH.
 */
export function mergeBranches(
  set: SetField,
  read: Row,
  cutShort: Set<unknown>,
  drift: Drift,
  withhold: Withhold,
): unknown {
  const readOf = (branch: Branch) => read[branchField(branch)];
  const sent = set.branches?.filter((branch) => readOf(branch) !== null) ?? [];
  const whole = sent.filter((branch) => !cutShort.has(readOf(branch)));
  const [branch = sent[0], another] = whole;
  if (!branch) return null;

  const error = (another ? whole : [branch]).map(readOf).find((value) => value instanceof Error);
  if (error) return error;
  if (another) {
    const numbers = `${branch.position + 1} and ${another.position + 1}`;
    return withhold(
      `sent both of its result sets ${numbers}, which config merges as if they excluded each other`,
    );
  }
  if (branch.format) return readOf(branch);
  const rows = (readOf(branch) as Row[]).map(widenerOf(set, branch, drift));
  return set.one ? (rows[0] ?? null) : rows;
}

/** Makes a row of the merged field from one of a branch. */
function widenerOf({ columns }: SetField, { sources }: Branch, drift: Drift): (row: Row) => Row {
  const readers = columns.map(({ name, scalar, sent: wanted = scalar }, at) => {
    const source = sources[at];
    let misfit: Error | undefined;
    const read = (row: Row) => {
      const cell = source ? row[source.name] : null;
      if (!source || cell === null || cell instanceof Error) return cell;
      // Text stays text among values of any type.
      const value = wanted === 'JSON' ? cell : convertValue(cell, source.scalar, wanted);
      if (value !== undefined) return value;
      misfit ??= drift(`a value of ${source.source || name} does not fit ${wanted}`);
      return misfit;
    };
    return { name, read };
  });
  return (row) => Object.fromEntries(readers.map(({ name, read }) => [name, read(row)]));
}
