// Merges, converts and trims what sets.ts reads, as config asks.
import type { RawResult } from '../database/database.js';
import { matchName } from '../plan/matching.js';
import type { ServedProcedure, SetField, ValueField } from '../plan/plan.js';
import { convertValue, withoutPadding } from '../values/convert.js';
import type { Row } from '../values/values.js';
import { branchField, mergeBranches } from './branches.js';
import { type Drift, failedMidway, SetReader, type Withhold } from './sets.js';

/** Gives a procedure's sets and outputs the shapes that config asks for: `merge`, `column`, `as`, `trim` and JSON. */
export class Shaper {
  readonly #reader: SetReader;
  readonly #merged: SetField[];
  /** Most sets are served as they are read, and are not among these. */
  readonly #reshaped: SetField[];

  constructor(private readonly served: ServedProcedure) {
    const sets = served.sets.flatMap(sentSetsOf).sort((a, b) => a.position - b.position);
    this.#reader = new SetReader({ ...served, sets });
    this.#merged = served.sets.filter(({ branches }) => branches);
    this.#reshaped = served.sets.filter((set) => set.column || set.columns.some(isConverted));
  }

  readOutputs({ outputs }: RawResult, data: Row, drift: Drift): void {
    for (const output of this.served.outputs) {
      const value = outputs[output.position] ?? null;
      data[output.name] = isConverted(output) ? converterForReply(output, drift)(value) : value;
    }
  }

  readSets(raw: RawResult, hasErrors: boolean, data: Row, drift: Drift, withhold: Withhold): void {
    if (this.#merged.length === 0) this.#reader.read(raw, hasErrors, data, drift, withhold);
    else this.#readAndMerge(raw, hasErrors, data, drift, withhold);
    for (const set of this.#reshaped) data[set.field] = reshape(set, data[set.field], drift);
  }

  #readAndMerge(raw: RawResult, hasErrors: boolean, data: Row, drift: Drift, withhold: Withhold): void {
    const read: Row = {};
    const cutShort = new Set<unknown>();
    this.#reader.read(raw, hasErrors, read, drift, (reason) => {
      const error = withhold(reason);
      if (reason === failedMidway) cutShort.add(error);
      return error;
    });
    for (const set of this.served.sets) {
      data[set.field] = set.branches ? mergeBranches(set, read, cutShort, drift, withhold) : read[set.field];
    }
  }
}

/** Whether the column or output of this name is text to the catalog, and JSON to clients. */
export function isParsedAsJson({ sets, outputs }: ServedProcedure, name: string): boolean {
  const fields = [...outputs, ...sets.flatMap(({ columns }) => columns)];
  const namesakes = matchName(name, fields, ({ source }) => [source]);
  return (
    namesakes.length > 0 && namesakes.every(({ sent, scalar }) => sent === 'String' && scalar === 'JSON')
  );
}

const isConverted = ({ sent, trim }: ValueField) => sent !== undefined || trim === true;

/** The sets that the database can send for a field, with their columns as they arrive. */
export function sentSetsOf(set: SetField): SetField[] {
  const { branches, form } = set;
  if (!branches) return [asSent(set)];
  return branches.map((branch) => ({
    repeats: false,
    ...branch,
    field: branchField(branch),
    one: false,
    form,
  }));
}

export function asSent(set: SetField): SetField {
  return {
    ...set,
    columns: set.columns.map((column) => ({ ...column, scalar: column.sent ?? column.scalar })),
  };
}

/** `read` is a list of rows, or with `one` a single row. */
function reshape({ columns, column: only }: SetField, read: unknown, drift: Drift): unknown {
  if (read === null || read instanceof Error) return read;
  const rows = (Array.isArray(read) ? read : [read]) as Row[];
  for (const column of columns.filter(isConverted)) {
    const convert = converterForReply(column, drift);
    for (const row of rows) row[column.name] = convert(row[column.name]);
  }
  return only ? rows[0]?.[only.name] : read;
}

/** A value that doesn't fit becomes an error, which fails its own field and no other. */
function converterForReply({ source, name, scalar, trim, sent: from = scalar }: ValueField, drift: Drift) {
  let misfit: Error | undefined;
  return (given: unknown): unknown => {
    if (given === null || given instanceof Error) return given;
    const value = convertValue(
      trim && typeof given === 'string' ? withoutPadding(given) : given,
      from,
      scalar,
    );
    if (value !== undefined) return value;
    const fault = scalar === 'JSON' ? 'is not valid JSON, or is nested too deeply' : `does not fit ${scalar}`;
    misfit ??= drift(`a value of ${source || name} ${fault}`);
    return misfit;
  };
}
