// Turns a PostgreSQL function or procedure into the catalog's terms. results.ts reads a call's rows by those terms.
import type { Column, Parameter, Procedure } from '../../catalog/catalog.js';

interface TypeFacts {
  name: string;
  isPseudo: boolean;
  isList: boolean;
  row?: { schema: string; name: string; columns: Column[] };
}

/** A function or a procedure, as catalog.ts selects it. */
export interface Routine {
  schema: string;
  name: string;
  description?: string;
  isProcedure: boolean;
  isVolatile: boolean;
  returnsSet: boolean;
  /** How many of the last input arguments have defaults. */
  defaults: number;
  mayExecute: boolean;
  returns: TypeFacts;
  arguments: Argument[];
}

interface Argument {
  name: string;
  /** pg_proc's letter for IN, OUT, both (INOUT), VARIADIC, or a column of RETURNS TABLE. */
  mode: 'i' | 'o' | 'b' | 'v' | 't';
  type: TypeFacts;
}

/**
 * What a call gives back:
 * - `cursors`: result sets, whose columns no type tells, and perhaps outputs beside them.
 * - `rows`: one result set. A single composite counts as a set of one row.
 * - `value`: a function's bare value.
 * - `outputs`: its OUT arguments, if it has any.
 */
type Reply = 'cursors' | 'rows' | 'value' | 'outputs';

const isInput = ({ mode }: Argument) => mode === 'i' || mode === 'b';
const isOutput = ({ mode }: Argument) => mode !== 'i' && mode !== 'v';
const isCursor = (type: TypeFacts) => type.name === 'refcursor';
const isComposite = (type: TypeFacts) => type.row !== undefined && !type.isList;

export function toProcedure(routine: Routine): Procedure {
  const { schema, name, description } = routine;
  const reply = replyOf(routine);
  const parameters = parametersOf(routine, reply);
  return {
    schema,
    name,
    description,
    kind: kindOf(routine, reply),
    parameters,
    resultSets: reply === 'rows' ? [{ columns: columnsOf(routine) }] : [],
    returnsCode:
      parameters.some(({ name, input }) => name === 'return_code' && input === 'none') || undefined,
    returnsComposite: (reply === 'rows' && !routine.returnsSet) || undefined,
    writes: routine.isVolatile ? 'it is VOLATILE' : undefined,
    untyped: reply === 'cursors' ? 'it returns cursors' : undefined,
    skipped: obstacleTo(routine),
  };
}

function replyOf(routine: Routine): Reply {
  const { returns, returnsSet } = routine;
  const outputs = routine.arguments.filter(isOutput);
  if (isCursor(returns) || outputs.some(({ type }) => isCursor(type))) return 'cursors';
  if (returnsSet) return 'rows';
  if (!hasUnnamedResult(routine)) return 'outputs';
  return isComposite(returns) ? 'rows' : 'value';
}

/** It returns something, and has no OUT argument to call that by. */
function hasUnnamedResult(routine: Routine): boolean {
  return !routine.arguments.some(isOutput) && routine.returns.name !== 'void';
}

function kindOf({ isProcedure }: Routine, reply: Reply): Procedure['kind'] {
  if (isProcedure) return 'procedure';
  if (reply === 'rows') return 'tableFunction';
  return reply === 'value' ? 'scalarFunction' : 'outputFunction';
}

function parametersOf(routine: Routine, reply: Reply): Parameter[] {
  // The outputs of a function that gives rows are its columns.
  if (reply === 'rows') {
    const inputs = routine.arguments.filter(isInput);
    return inputs.map((argument) => ({ ...toParameter(routine, argument), output: undefined }));
  }
  const parameters = routine.arguments.map((argument) => toParameter(routine, argument));
  if (hasUnnamedResult(routine)) {
    const output = reply === 'value' || undefined;
    parameters.push({ name: 'value', type: routine.returns.name, input: 'none', output });
  }
  return parameters;
}

function toParameter(routine: Routine, argument: Argument): Parameter {
  const { name, mode, type } = argument;
  const input = inputOf(routine, argument);
  return {
    name,
    type: type.name,
    input,
    output: (mode !== 'i' && !isReadByProcql(routine, argument)) || undefined,
    table: type.isList && mode === 'i' ? type.row : undefined,
    fields: type.isList || input === 'none' ? undefined : type.row?.columns,
  };
}

/** A cursor stands for a result set, and `return_code` for T-SQL's RETURN. Neither is an output that clients see. */
function isReadByProcql({ isProcedure }: Routine, { name, mode, type }: Argument): boolean {
  if (mode === 'i') return false;
  return isCursor(type) || (name === 'return_code' && (mode === 'o' || isProcedure));
}

function inputOf(routine: Routine, argument: Argument): Parameter['input'] {
  if (argument.mode === 'o') return 'none';
  // Before PostgreSQL 14, a procedure's outputs had to be INOUT.
  if (routine.isProcedure && isReadByProcql(routine, argument)) return 'none';
  const inputs = routine.arguments.filter(isInput);
  const hasDefault = inputs.indexOf(argument) >= inputs.length - routine.defaults;
  return hasDefault ? 'optional' : 'required';
}

/** Those of the composite that it returns, or else its outputs, or else one that is named after it. */
function columnsOf(routine: Routine): Column[] {
  const { name, returns } = routine;
  if (returns.row?.columns) return returns.row.columns;
  const outputs = routine.arguments.filter(isOutput);
  const sources = outputs.length > 0 ? outputs : [{ name, type: returns }];
  return sources.map(({ name, type }) => ({ name, type: type.name, nullable: true }));
}

function obstacleTo(routine: Routine): string | undefined {
  const { mayExecute, returns } = routine;
  const wrap = 'Wrap it in a function that';
  if (!mayExecute) return 'this login may not execute it. Grant EXECUTE.';
  const cannotBeSent = ({ mode, type }: Argument) =>
    mode === 'v' || type.isPseudo || (mode === 'i' && isCursor(type));
  if (routine.arguments.some(cannotBeSent)) {
    return `it has a variadic, polymorphic or cursor parameter. ${wrap} has none.`;
  }
  const isUnknown = routine.arguments.some(isOutput)
    ? isComposite(returns)
    : returns.isPseudo && returns.name !== 'void';
  return isUnknown ? `the columns that it returns are not fixed. ${wrap} returns a table.` : undefined;
}
