// JSON.parse turns each number into a double, which can change it: 9007199254740993 becomes …992.

const mayBeInexact = /[\d.]{16}|\d[eE][+-]?\d{3}/;

/** Whether a number, as JSON or GraphQL writes it, comes out of a double with the same digits. */
export function survivesAsDouble(written: string): boolean {
  if (!mayBeInexact.test(written)) return true;
  const double = Number(written);
  // Rounding never moves the point and leaves the digits, so the exponents need no comparing.
  return Number.isFinite(double) && significantDigits(written) === significantDigits(String(double));
}

function significantDigits(number: string): string {
  return /^[-+0.]*([\d.]*[1-9])?/.exec(number)?.[1]?.replace('.', '') ?? '';
}

/** Parses JSON, keeping as text each number that `isExact` doesn't trust to a double. */
export function parseExactJson(json: string, isExact = survivesAsDouble): unknown {
  // This comes first in any case, as quotes would make a text of a malformed number.
  const parsed: unknown = JSON.parse(json);
  if (!mayBeInexact.test(json)) return parsed;
  return JSON.parse(replaceNumbers(json, (written) => (isExact(written) ? written : `"${written}"`)));
}

/** The doubles that JSON.parse makes of those numbers in the text that it changes. */
export function roundedNumbersIn(json: string): Set<number> {
  const rounded = new Set<number>();
  if (!mayBeInexact.test(json)) return rounded;
  replaceNumbers(json, (written) => {
    if (!survivesAsDouble(written)) rounded.add(Number(written));
    return '';
  });
  return rounded;
}

function replaceNumbers(json: string, replace: (written: string) => string): string {
  let inString = false;
  return json.replace(/\\.|"|-?\d[\d.]*(?:[eE][+-]?\d+)?/g, (piece) => {
    if (piece === '"') inString = !inString;
    return inString || piece === '"' ? piece : replace(piece);
  });
}
