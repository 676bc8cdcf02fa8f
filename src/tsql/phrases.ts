import type { Token } from './tokens.js';

export function keywords(list: string): ReadonlySet<string | undefined> {
  return new Set(list.trim().split(/\s+/));
}

export function isName(token: Token | undefined): token is Token {
  return token?.kind === 'word' || token?.kind === 'quoted';
}

export function indexOfKey(tokens: Token[], key: string, from = 0): number {
  for (let at = from; at < tokens.length; at++) if (tokens[at]?.key === key) return at;
  return -1;
}

/** The tokens from `from` up to the first with one of the keys, or to the end. */
export function tokensUntil(tokens: Token[], keys: ReadonlySet<string | undefined>, from = 0): Token[] {
  const end = tokens.findIndex(({ key }, at) => at >= from && keys.has(key));
  return tokens.slice(from, end < 0 ? undefined : end);
}

export function splitAtCommas(tokens: Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.key === ',') parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts.filter((part) => part.length > 0);
}

/** Every token at any depth, in the order written. */
export function flatten(tokens: Token[], all: Token[] = []): Token[] {
  for (const token of tokens) {
    all.push(token);
    if (token.inner) flatten(token.inner, all);
  }
  return all;
}

/** Reads a name such as `db..[Order Details]` or `@table`. It has no parts if none starts there. */
export function readName(tokens: Token[], start: number): { parts: string[]; end: number } {
  const first = tokens[start];
  if (first?.kind === 'variable') return { parts: [first.text], end: start + 1 };
  if (!isName(first)) return { parts: [], end: start };
  const parts = [first.text];
  let end = start + 1;
  while (tokens[end]?.key === '.') {
    const part = tokens[++end];
    parts.push(isName(part) ? part.text : '');
    if (isName(part)) end++;
  }
  return { parts, end };
}

/** A table variable or a local temp table, which nobody else can see. */
export function isLocalTable(parts: string[]): boolean {
  return /^(@|#(?!#))/.test(parts.at(-1) ?? '');
}

/** The variables that the tokens mention, in lower case. */
export function variablesIn(tokens: Token[]): string[] {
  return flatten(tokens).flatMap((token) => (token.kind === 'variable' ? [token.text.toLowerCase()] : []));
}
