// Reads the WITH clause that a statement opens with.
import { splitAtCommas } from './phrases.js';
import type { Statement } from './statements.js';
import type { Token } from './tokens.js';

/** A common table expression: `name (columns) AS (query)`. */
export interface Cte {
  name: string;
  /** Empty where the query's own names hold. */
  columns: string[];
  query: Token[];
}

/** The CTEs that a statement opens with. */
export function ctesOf({ tokens, verbAt }: Statement): Cte[] {
  return splitAtCommas(tokens.slice(1, verbAt)).flatMap(([name, ...rest]) => {
    const query = rest.at(-1)?.inner;
    if (!name || !query || rest.at(-2)?.key !== 'AS') return [];
    const columns = splitAtCommas(rest[0]?.inner ?? []).flatMap(([column]) => column?.text ?? []);
    return { name: name.text, columns, query };
  });
}

/** The `XMLNAMESPACES (…)` that may come before them. */
export function namespacesOf({ tokens, verbAt }: Statement): Token[] | undefined {
  const isDeclared = verbAt > 0 && tokens[1]?.key === 'XMLNAMESPACES' && tokens[3]?.key !== 'AS';
  return isDeclared && tokens[2]?.inner ? tokens.slice(1, 3) : undefined;
}
