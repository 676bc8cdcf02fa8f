import { parseExactJson, type ScalarName } from '../catalog/values.js';
import type { Row } from '../config/config.js';
import type { SentColumn, SentSet } from '../database/database.js';
import { looseName } from '../plan/matching.js';
import type { SetField, ValueField } from '../plan/plan.js';

/** Makes the error for something that the database sent and the schema doesn't expect. */
export type Drift = (difference: string) => Error;

/** How a sent set fits a field. */
interface Fit {
  field: SetField;
  /** 2 for the same columns, 1 for the same names, and less as fewer names agree. */
  score: number;
  /** For each of the field's columns, its position in the sent set, or -1. */
  positions: number[];
  toRow?: (cells: unknown[]) => Row;
}

interface Part {
  fit: Fit;
  set: SentSet;
}

const widenings: Partial<Record<ScalarName, ScalarName[]>> = {
  Int: ['BigInt', 'Decimal', 'Float'],
  BigInt: ['Decimal'],
};

/** Deals the sets that a call sent to the fields that expect them, by their columns. */
export class SetReader {
  readonly #fits = new WeakMap<SentColumn[], Fit[]>();

  constructor(private readonly fields: SetField[]) {}

  /** Sets each field's value on `data`. A set that no field expects is left out. */
  read(sets: SentSet[], data: Row, drift: Drift): void {
    const [only] = sets;
    const [best] = only && sets.length === 1 && this.fields.length === 1 ? this.#fitsOf(only.columns, 2) : [];
    // By far the commonest case, and it comes once for each key of a batch.
    if (only && best) {
      data[best.field.field] = valueFrom(best.field, [{ fit: best, set: only }], drift);
      return;
    }
    const placed = new Map<SetField, Part[]>();
    let unplaced = sets;
    for (const least of [2, 1, 0.5]) unplaced = this.#place(unplaced, least, placed);
    // Of two sets that look alike, there is no telling which one the field was made for.
    const contested = new Set(
      unplaced.flatMap(({ columns }) => this.#fitsOf(columns, 1).map(({ field }) => field)),
    );
    // A field that got nothing may have been meant by a set that no longer looks like it.
    const isSurprising = (field: SetField) =>
      contested.has(field) || (unplaced.length > 0 && !placed.has(field));
    let surprise: Error | undefined;
    for (const field of this.fields) {
      const parts = placed.get(field);
      if (isSurprising(field)) {
        surprise ??= drift('it sent a result set that the schema does not have');
        data[field.field] = surprise;
      } else data[field.field] = parts ? valueFrom(field, parts, drift) : null;
    }
  }

  /** Sets of one shape fill its fields in order, and one that repeats takes those to spare. Returns the rest. */
  #place(sets: SentSet[], least: number, placed: Map<SetField, Part[]>): SentSet[] {
    const candidates = sets.map((set) => ({ set, fits: this.#fitsOf(set.columns, least) }));
    const waiting = new Map<SetField | undefined, number>();
    for (const { fits } of candidates) waiting.set(fits[0]?.field, (waiting.get(fits[0]?.field) ?? 0) + 1);

    return candidates.flatMap(({ set, fits }) => {
      const alike = waiting.get(fits[0]?.field) ?? 0;
      waiting.set(fits[0]?.field, alike - 1);
      const free = fits.filter(({ field }) => !placed.has(field));
      const repeating = fits.findLast(({ field }) => field.repeats && placed.has(field));
      const fit = repeating && alike > free.length ? repeating : free[0];
      if (!fit) return set;
      if (!placed.get(fit.field)?.push({ fit, set })) placed.set(fit.field, [{ fit, set }]);
      return [];
    });
  }

  #fitsOf(columns: SentColumn[], least: number): Fit[] {
    let fits = this.#fits.get(columns);
    if (!fits) {
      fits = this.fields.map((field) => fitOf(field, columns)).sort((a, b) => b.score - a.score);
      this.#fits.set(columns, fits);
    }
    return fits.filter(({ score }) => score >= least);
  }
}

function fitOf(field: SetField, sent: SentColumn[]): Fit {
  const names = sent.map((column) => looseName(column.name));
  if (field.format) {
    const isDocument = names.length === 1 && names[0] === (field.format === 'xml' ? 'xml' : 'json');
    return { field, score: isDocument ? 2 : 0, positions: [0] };
  }
  const expected = field.columns.map((column) => looseName(column.source));
  const inOrder = names.length === expected.length && names.every((name, at) => name === expected[at]);
  // Once columns have moved, only a name that is there exactly once says which column it is.
  const isUnique = (list: string[], name: string) => list.indexOf(name) === list.lastIndexOf(name);
  const positions = expected.map((name, at) => {
    if (inOrder) return at;
    return name && isUnique(names, name) && isUnique(expected, name) ? names.indexOf(name) : -1;
  });
  const found = positions.filter((position) => position >= 0).length;
  const sameTypes = field.columns.every((column, at) => column.scalar === sent[positions[at] ?? -1]?.scalar);
  let score = found / (Math.max(expected.length, names.length) + 0.5);
  if (found === expected.length) score = names.length > found ? Math.max(score, 0.5) : sameTypes ? 2 : 1;
  const toRow = sameTypes ? compileRowMaker(field.columns, positions) : undefined;
  return { field, score, positions, toRow };
}

/** An object literal gives all rows one hidden class, which is several times as fast as a loop. */
function compileRowMaker(columns: ValueField[], positions: number[]): (cells: unknown[]) => Row {
  const properties = columns.map(({ name }, at) => `${JSON.stringify(name)}: cells[${positions[at]}]`);
  return new Function('cells', `return { ${properties.join(', ')} };`) as (cells: unknown[]) => Row;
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

function driftedRowMaker({ field, positions }: Fit, sent: SentColumn[], drift: Drift) {
  const readers = field.columns.map(
    ({ name, source, scalar }, at): [string, (cells: unknown[]) => unknown] => {
      const position = positions[at] ?? -1;
      const actual = sent[position]?.scalar;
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
