import type { Row } from '../config/config.js';
import type { SentColumn } from '../database/database.js';
import { looseName } from '../plan/matching.js';
import type { SetField, ValueField } from '../plan/plan.js';

/** How a sent set fits a field. */
export interface Fit {
  field: SetField;
  /** One for each column added or missing, a half if any is retyped, and a quarter if any is moved or respelt. */
  distance: number;
  /** For each of the field's columns, its position in the sent set, or -1. */
  positions: number[];
  toRow?: (cells: unknown[]) => Row;
}

const [retypedDistance, movedDistance] = [0.5, 0.25];

/** A set looks like a field's if it has all of its columns, half of them and no others, or a majority on both sides. */
export function fitOf(field: SetField, sent: SentColumn[]): Fit | undefined {
  if (field.format) {
    const isDocument =
      sent.length === 1 && looseName(sent[0]?.name ?? '') === (field.format === 'xml' ? 'xml' : 'json');
    return isDocument ? { field, distance: 0, positions: [0] } : undefined;
  }
  const positions = positionsOf(field.columns, sent);
  const found = positions.filter((position) => position >= 0).length;
  const [missing, added] = [positions.length - found, sent.length - found];
  if (!(missing === 0 || (added === 0 && found >= missing) || found > Math.max(missing, added)))
    return undefined;
  const isRetyped = field.columns.some(
    ({ scalar }, at) => scalar !== (sent[positions[at] ?? -1]?.scalar ?? scalar),
  );
  const toRow = missing > 0 || isRetyped ? undefined : compileRowMaker(field.columns, positions);
  const isMoved =
    missing + added === 0 &&
    field.columns.some(({ source }, at) => lowerCase(source) !== lowerCase(sent[at]?.name ?? ''));
  return {
    field,
    distance: missing + added + (isRetyped ? retypedDistance : 0) + (isMoved ? movedDistance : 0),
    positions,
    toRow,
  };
}

/** The fits that tie with the first. */
export function nearestOf(fits: Fit[]): Fit[] {
  return fits.filter(({ distance }) => distance === fits[0]?.distance);
}

/** The fields that a set could have been meant for, given its fits, the nearest first. None without a sign of drift. */
export function rivalsAmong(fits: Fit[], replyHasDrifted: boolean): SetField[] {
  const [nearest] = fits;
  if (!nearest || (nearest.distance < retypedDistance && !replyHasDrifted)) return [];
  // Columns are added far more often than removed, so a field is no likelier for being near with some missing.
  const lacksColumns = nearest.positions.includes(-1);
  return (lacksColumns ? fits : nearestOf(fits)).map(({ field }) => field);
}

function positionsOf(columns: ValueField[], sent: SentColumn[]): number[] {
  const sources = columns.map(({ source }) => source);
  const countBy = (fold: (name: string) => string) => new Set(sources.map(fold)).size;
  // Underscores are passed over, unless they are all that tells two columns apart.
  const fold = countBy(looseName) < countBy(lowerCase) ? lowerCase : looseName;
  const [expected, names] = [sources.map(fold), sent.map(({ name }) => fold(name))];
  const inOrder = names.length === expected.length && names.every((name, at) => name === expected[at]);
  // Once columns have moved, only a name that is there exactly once says which column it is.
  const isUnique = (list: string[], name: string) => list.indexOf(name) === list.lastIndexOf(name);
  return expected.map((name, at) => {
    if (inOrder) return at;
    return name && isUnique(names, name) && isUnique(expected, name) ? names.indexOf(name) : -1;
  });
}

const lowerCase = (name: string) => name.toLowerCase();

/** An object literal gives all rows one hidden class, which is several times as fast as a loop. */
function compileRowMaker(columns: ValueField[], positions: number[]): (cells: unknown[]) => Row {
  const properties = columns.map(({ name }, at) => `${JSON.stringify(name)}: cells[${positions[at]}]`);
  return new Function('cells', `return { ${properties.join(', ')} };`) as (cells: unknown[]) => Row;
}
