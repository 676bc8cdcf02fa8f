import { createHash } from 'node:crypto';

// Letters that Unicode doesn't decompose.
const spelledOut: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ł: 'l',
  þ: 'th',
  ı: 'i',
};

function foldLetter(letter: string): string {
  const lower = letter.toLowerCase();
  const plain = spelledOut[lower] ?? lower.normalize('NFKD').replace(/\p{M}/gu, '');
  if (!/^[a-z]+$/.test(plain)) return letter;
  return letter === lower ? plain : capitalize(plain);
}

/** A word in another script becomes a short hash of itself, which is valid and never changes. */
function hashed(word: string): string {
  return `x${createHash('sha256').update(word.toLowerCase()).digest('hex').slice(0, 6)}`;
}

/** In lower case: `get`, `order` and `id` of `Get_OrderID`. */
export function wordsOf(name: string): string[] {
  const folded = name.normalize('NFC').replace(/(?![A-Za-z])\p{L}/gu, foldLetter);
  const words = folded.match(
    /[A-Z]{2,}s(?![a-z])\d*|[A-Z]?[a-z]+\d*|[A-Z]+(?![a-z])\d*|\d+|(?:(?!\w)[\p{L}\p{M}\p{N}])+/gu,
  );
  return words?.map((word) => (/^\w/.test(word) ? word.toLowerCase() : hashed(word))) ?? [hashed(name)];
}

function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

export function joinWords([first = '', ...rest]: string[]): string {
  return first.replace(/^\d/, '_$&') + rest.map(capitalize).join('');
}

export function camelCase(name: string): string {
  return joinWords(wordsOf(name));
}

export function pascalCase(name: string): string {
  return capitalize(camelCase(name));
}

export function constantCase(name: string): string {
  return wordsOf(name).join('_').toUpperCase();
}

const procedurePrefixes = new Set<string | undefined>(['usp', 'sp', 'pr', 'prc']);

export function procedureField(name: string, schema?: string): string {
  const words = wordsOf(name);
  if (words.length > 1 && procedurePrefixes.has(words[0])) words.shift();
  return joinWords([...(schema ? wordsOf(schema) : []), ...words]);
}

/** Takes the name, or if it is taken, the first of name2, name3 and so on that is free. */
export function takeName(taken: Set<string>, name: string): string {
  let free = name;
  for (let count = 2; taken.has(free); count++) free = `${name}${count}`;
  taken.add(free);
  return free;
}

/** Names for a list of things. A number goes to a repeat, and never takes another's own name. */
export function distinctNames(wanted: string[]): string[] {
  const taken = new Set(wanted);
  const seen = new Set<string>();
  return wanted.map((name) => {
    if (seen.has(name)) return takeName(taken, name);
    seen.add(name);
    return name;
  });
}

export function columnFields(columns: { name: string }[]): string[] {
  return distinctNames(columns.map(({ name }, at) => (name.trim() ? camelCase(name) : `column${at + 1}`)));
}

/** Names the column or parameter behind a field that has lost some of its name, as `_30` has of `[<30]`. */
export function noteOnName(field: string, source: string): string | undefined {
  const letters = (name: string) => name.toLowerCase().replace(/[\s_]/g, '');
  const isPlain = letters(source) === '' || letters(source) === letters(field);
  return isPlain ? undefined : `Named \`${source}\` in the database.`;
}
