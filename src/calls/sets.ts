// Fills a call's fields with the rows of its result sets. set-matching.ts decides which set is whose.
import { fromNumbers } from '../catalog/set-order.js';
import type { RawResult, SentColumn, SentSet } from '../database/database.js';
import type { ExpectedSet, ServedProcedure, SetField } from '../plan/plan.js';
import { convertValue } from '../values/convert.js';
import { parseExactJson } from '../values/exact-json.js';
import type { Row, ScalarName } from '../values/values.js';
import { compareFits, type Fit, fitOf } from './set-fit.js';
import { type Doubt, type Expectation, matchSets, type Part } from './set-matching.js';

/** Makes the error for something that the database sent and the schema doesn't expect. */
export type Drift = (difference: string) => Error;

/** Makes the error for a set that is withheld although the schema is right. `reason` follows the field's name. */
export type Withhold = (reason: string) => Error;

export const failedMidway = 'caught an error while it sent a result set, so its rows are incomplete';

const reasons = {
  trigger: 'ran, but its rows cannot be told from those that a trigger may send',
  twin: 'ended early, so two result sets with the same columns cannot be told apart',
  mayHaveFailed: 'caught an error, as its return code shows, so its rows may be incomplete',
};

const widenings: Partial<Record<ScalarName, ScalarName[]>> = {
  Int: ['BigInt', 'Decimal', 'Float'],
  BigInt: ['Decimal'],
};

/** Reads the sets that a call sent into the fields that expect them. */
export class SetReader {
  readonly #fits = new WeakMap<SentColumn[], Fit[]>();
  readonly #expectation: Expectation;
  readonly #withColumns: ExpectedSet[];

  /** `sets` has a field for each of the catalog's sets, in its order, and then those that only config knows. */
  constructor(
    private readonly served: Pick<ServedProcedure, 'sets' | 'triggerSets' | 'procedure' | 'payload'>,
  ) {
    const { sets, triggerSets, procedure } = served;
    const { setOrder, resultSets } = procedure;
    const all = [...sets, ...triggerSets];
    this.#withColumns = all.filter(({ unknown }) => !unknown);
    this.#expectation = {
      fields: sets,
      wildcards: triggerSets.filter(({ unknown }) => unknown),
      order: setOrder && sets.length === resultSets.length ? fromNumbers(setOrder, all) : undefined,
    };
  }

  /** Sets each field's value on `data`. `hasErrors` says that the client will hear that the call went wrong. */
  read(raw: RawResult, hasErrors: boolean, data: Row, drift: Drift, withhold: Withhold): void {
    const { sets, returnCode } = raw;
    const { sets: fields, triggerSets, procedure, payload } = this.served;
    const wentWell =
      !hasErrors && returnCode !== null && (procedure.normalReturnCodes?.includes(returnCode) ?? true);

    const [[only], [field]] = [sets, fields];
    const isOneToOne = sets.length === 1 && fields.length === 1 && triggerSets.length === 0;
    const [fit] = only && isOneToOne && wentWell && only.isWhole !== false ? this.#fitsOf(only) : [];
    // By far the commonest case, and it comes once for each key of a batch.
    if (only && field && fit) {
      data[field.field] = valueFrom(field, [{ fit, set: only }], drift);
      return;
    }

    function readField(field: SetField, sent: Part[], doubt?: Doubt): unknown {
      if (doubt === 'drift') return drift('it sent a result set that the schema does not have');
      if (doubt) return hasErrors ? null : withhold(reasons[doubt]);
      const parts = sent.filter(({ set }) => set.isWhole !== false);
      if (!hasErrors && parts.length < sent.length) return withhold(failedMidway);
      if (!hasErrors && !wentWell && field.inTry && parts.some(({ set }) => !set.isWhole)) {
        // A payload shows its return code, and a set that has no rows may just as well not have been sent.
        const isEmpty = parts.every(({ set }) => set.rows.length === 0);
        return payload && isEmpty ? null : withhold(reasons.mayHaveFailed);
      }
      return parts.length > 0 ? valueFrom(field, parts, drift) : null;
    }

    const arrivals = sets.map((set) => ({ set, fits: this.#fitsOf(set) }));
    const { parts, doubts } = matchSets(arrivals, this.#expectation, wentWell);
    for (const field of fields)
      data[field.field] = readField(field, parts.get(field) ?? [], doubts.get(field));
  }

  #fitsOf({ columns }: SentSet): Fit[] {
    let fits = this.#fits.get(columns);
    if (!fits) {
      fits = this.#withColumns.flatMap((expected) => fitOf(expected, columns) ?? []).sort(compareFits);
      this.#fits.set(columns, fits);
    }
    return fits;
  }
}

function valueFrom(field: SetField, parts: Part[], drift: Drift): unknown {
  if (field.format)
    return documentOf(
      field,
      parts.map(({ set }) => set.rows.map(([chunk]) => chunk ?? '').join('')),
      drift,
    );
  const rowsOf = ({ fit, set }: Part) => set.rows.map(fit.toRow ?? driftedRowMaker(fit, set.columns, drift));
  const rows = parts.length === 1 && parts[0] ? rowsOf(parts[0]) : parts.flatMap(rowsOf);
  return field.one ? (rows[0] ?? null) : rows;
}

function driftedRowMaker({ expected, positions }: Fit, sent: SentColumn[], drift: Drift) {
  const readers = expected.columns.map(
    ({ name, source, scalar }, at): [string, (cells: unknown[]) => unknown] => {
      const position = positions[at] ?? -1;
      const actual = sent[position]?.scalar;
      if (actual === 'String' && scalar === 'JSON') return [name, (cells) => documentOrText(cells[position])];
      if (actual === scalar || (actual && scalar === 'JSON')) return [name, (cells) => cells[position]];
      const widens = actual && widenings[actual]?.includes(scalar);
      let error: Error | undefined;
      const read = (cells: unknown[]) => {
        const cell = cells[position];
        if (cell === null) return null;
        if (widens) return scalar === 'Float' ? cell : String(cell);
        error ??= drift(`column ${source || name} is ${actual ? `now ${actual}, not ${scalar}` : 'missing'}`);
        return error;
      };
      return [name, read];
    },
  );
  return (cells: unknown[]): Row => Object.fromEntries(readers.map(([name, read]) => [name, read(cells)]));
}

/** A column that is declared as JSON can hold anything, so text that is no JSON object or list stays text. */
function documentOrText(cell: unknown): unknown {
  const mayBeDocument = typeof cell === 'string' && /^\s*[[{]/.test(cell);
  return (mayBeDocument && convertValue(cell, 'String', 'JSON')) || cell;
}

function documentOf({ format, repeats }: SetField, texts: string[], drift: Drift): unknown {
  if (format === 'xml') return texts.join('') || null;
  try {
    if (format === 'jsonArray') return texts.flatMap((text) => parseExactJson(text || '[]'));
    // WITHOUT_ARRAY_WRAPPER leaves only commas between several rows.
    const values = texts.flatMap((text) => parseExactJson(`[${text}]`));
    return values.length > 1 || repeats ? values : (values[0] ?? null);
  } catch {
    return drift('its FOR JSON result is not valid JSON');
  }
}
