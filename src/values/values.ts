export const scalarNames = [
  'Boolean',
  'Int',
  'Float',
  'BigInt',
  'Decimal',
  'Date',
  'Time',
  'LocalDateTime',
  'DateTime',
  'UUID',
  'Base64',
  'String',
  'JSON',
] as const;

export type ScalarName = (typeof scalarNames)[number];

/** A value in the form that clients see: a decimal, a date or binary data is its exact text. */
export type Value = string | number | boolean | null;

/** Values by name: a row of a result set, a payload, or a field's arguments. */
export type Row = Record<string, unknown>;

/** The rows of a table-valued parameter, by column position. `undefined` takes the column's default. */
export type TableValue = (Value | undefined)[][];

/** A call's arguments, by parameter position. `undefined` takes the parameter's default. */
export type Arguments = (Value | TableValue | undefined)[];

/** Splits `decimal(19,4)` into its name and sizes. `max` is Infinity. */
export function parseType(type: string): { name: string; size?: number; scale?: number } {
  const sizes = /\(([^)]*)\)/.exec(type);
  if (!sizes?.[1]) return { name: type };
  const [size, scale] = sizes[1].split(',').map((part) => (part === 'max' ? Infinity : Number(part)));
  return { name: type.replace(sizes[0], ''), size, scale };
}

/** Drops the zeros that end a fraction, and then a bare point. */
export function trimFraction(text: string): string {
  if (!text.includes('.')) return text;
  let end = text.length;
  while (text[end - 1] === '0') end--;
  return text.slice(0, text[end - 1] === '.' ? end - 1 : end);
}

/** Writes a number, perhaps with an exponent, in plain digits. Undefined if it is no number. */
export function plainDecimal(text: string): string | undefined {
  const match = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/.exec(text);
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  if (!whole && !fraction) return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(point, 0)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(point, 0));
  return `${sign === '-' && /[1-9]/.test(digits) ? '-' : ''}${before}${after && `.${after}`}`;
}
