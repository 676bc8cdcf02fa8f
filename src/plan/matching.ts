import { type ObjectName, qualifiedName } from '../catalog/catalog.js';
import { type ConfigPath, didYouMean, type Problems } from '../config/problems.js';

/** A name without its `@`, brackets or letter case. */
function bare(name: string): string {
  const unquoted = /^\[.*\]$/s.test(name) ? name.slice(1, -1).replaceAll(']]', ']') : name;
  return unquoted.replace(/^@+/, '').toLowerCase();
}

/** The same text for all the ways that config, and either database, may spell a name. */
export function looseName(name: string): string {
  return bare(name).replaceAll('_', '');
}

/** The candidates that a name means: those spelt the same, or failing that, the nearest spelling. */
export function matchName<Item>(name: string, items: Item[], namesOf: (item: Item) => string[]): Item[] {
  for (const fold of [(text: string) => text, bare, looseName]) {
    const wanted = fold(name.trim());
    const matches = items.filter((item) => namesOf(item).some((candidate) => fold(candidate) === wanted));
    if (matches.length > 0) return matches;
  }
  return [];
}

/** The one item that a name in config means. Where there is none, it adds a problem. */
export function findNamed<Item>(
  name: string,
  items: Item[],
  namesOf: (item: Item) => string[],
  { problems, path, noun }: { problems: Problems; path: ConfigPath; noun: string },
): Item | undefined {
  const matches = matchName(name, items, namesOf);
  if (matches.length === 1) return matches[0];
  const first = (item: Item) => namesOf(item)[0] ?? '';
  return matches.length === 0
    ? problems.add(path, `there is no ${noun} ${name}.${didYouMean(name, items.map(first))}`)
    : problems.add(path, `${name} could mean ${matches.map(first).join(' or ')}.`);
}

/** Drops the brackets and quotes around the parts of a name such as `[dbo].[Sales by Year]`. */
function unquoted(name: string): string {
  return name.trim().replace(/\[((?:[^\]]|\]\])*)\]|"([^"]*)"/g, (_, a, b) => (a ?? b).replaceAll(']]', ']'));
}

/** Finds procedures by the names that config gives them. The schema may be left out. */
export function procedureFinder<Item extends ObjectName>(procedures: Item[]) {
  const namesOf = (procedure: Item) => [qualifiedName(procedure), procedure.name];
  const index = new Map<string, Item[]>();
  for (const procedure of procedures) {
    for (const key of namesOf(procedure).map(looseName))
      index.set(key, [...(index.get(key) ?? []), procedure]);
  }
  return (written: string, problems: Problems, path: ConfigPath): Item | undefined => {
    const name = unquoted(written);
    const candidates = index.get(looseName(name)) ?? procedures;
    return findNamed(name, candidates, namesOf, { problems, path, noun: 'procedure' });
  };
}

/** `*` stands for any text. A pattern without a schema matches in every schema. */
export function patternTest(pattern: string): (procedure: ObjectName) => boolean {
  const text = unquoted(pattern);
  const toRegExp = (glob: string) =>
    new RegExp(`^${glob.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`, 'is');
  // In a wildcard an underscore counts, or `*_old` would match `GetHousehold`.
  const fold = text.includes('*') ? (name: string) => name : looseName;
  const expression = toRegExp(fold(text));
  return (procedure) => expression.test(fold(text.includes('.') ? qualifiedName(procedure) : procedure.name));
}
