import type { Column, ResultSet } from '../catalog/catalog.js';
import { arrangeSets } from './arrangement.js';
import { executionOf, promisedSets } from './execution.js';
import { indexOfKey, isLocalTable, isName, keywords, readName, splitAtCommas } from './phrases.js';
import { type Probe, probeOf, type Scope } from './probe.js';
import { documentFormatOf, sentQuery } from './senders.js';
import { type Statement, type Step, statementsOf } from './statements.js';
import { print, quoteName, SourceError, type Token, tokenize } from './tokens.js';
import { declarationsOf } from './variables.js';

/** What typing needs from the server. Each rejects with a SourceError where it has no answer. */
export interface Describer {
  /** The columns of a SELECT, which is not run. `original` is the same query as the author wrote it. */
  describe(probe: Probe, original: Token[]): Promise<Column[]>;
  setsOfCallee(name: string[], scope: Scope): Promise<ResultSet[]>;
  /** The columns of a table type, if the name is one. */
  tableType(name: string[]): Column[] | undefined;
  /** The type that CAST accepts for this one, which may be an alias. */
  baseType(type: string): string;
  /** The same text for types that clients can't tell apart. */
  familyOf(type: string): string;
}

const notColumns = keywords('CONSTRAINT PRIMARY UNIQUE CHECK FOREIGN INDEX PERIOD');
const unreadableSenders = keywords('DBCC READTEXT RECEIVE');

/** Types every result set of a procedure without running it. Rejects with a SourceError if it can't. */
export async function typeResultSets(body: Step[], scope: Scope, server: Describer): Promise<ResultSet[]> {
  const describe = (query: Token[], within: Scope) => server.describe(probeOf(query, within), query);

  /** A table that can't be described is a fault only once a result set depends on it. */
  const orFault = (columns: Promise<Column[]>) =>
    columns.catch((error) => {
      if (error instanceof SourceError) return error;
      throw error;
    });

  async function readColumns(list: Token[]): Promise<Column[]> {
    const columns: Column[] = [];
    for (const [name, ...rest] of splitAtCommas(list)) {
      if (!isName(name) || notColumns.has(name.key)) continue;
      const { end } = readName(rest, 0);
      let type = server.baseType(print(rest.slice(0, rest[end]?.inner ? end + 1 : end)));
      if (rest[0]?.key === 'AS') {
        const expression = print(rest.slice(1).filter(({ key }) => key !== 'PERSISTED'));
        const within = { ...scope, tables: new Map([['#table', columns]]) };
        type = (await describe(tokenize(`SELECT ${expression} FROM #table`), within))[0]?.type ?? type;
      }
      columns.push({ name: name.text, type, nullable: true });
    }
    return columns;
  }

  /** The scope with the statement's CTEs in it. A recursive one has the columns of its first part. */
  async function withCtes({ tokens, verbAt }: Statement): Promise<Scope> {
    if (verbAt === 0) return scope;
    const within = { ...scope, tables: new Map(scope.tables) };
    for (const [name, ...rest] of splitAtCommas(tokens.slice(1, verbAt))) {
      const query = rest.at(-1)?.inner;
      if (!name || !query || name.key === 'XMLNAMESPACES') continue;
      const names = splitAtCommas(rest[0]?.inner ?? []).map(([column]) => column?.text);
      const union = indexOfKey(query, 'UNION');
      const recursive = union > 0 && query.some(({ text }) => text.toLowerCase() === name.text.toLowerCase());
      const described = await orFault(describe(recursive ? query.slice(0, union) : query, within));
      const rename = (column: Column, at: number) => ({ ...column, name: names[at] ?? column.name });
      within.tables.set(
        name.text.toLowerCase(),
        described instanceof Error ? described : described.map(rename),
      );
    }
    return within;
  }

  async function learnLocals(statement: Statement): Promise<void> {
    const { verb, verbAt, tokens } = statement;
    const define = async (parts: string[], columns: () => Promise<Column[]>) => {
      if (parts.at(-1)?.match(/^[#@]/))
        scope.tables.set(`${parts.at(-1)}`.toLowerCase(), await orFault(columns()));
    };
    const into = indexOfKey(tokens, 'INTO');
    if (verb === 'DECLARE') {
      for (const { name, type } of declarationsOf(statement)) {
        const columns = server.tableType(readName(type, 0).parts);
        if (columns) scope.tables.set(name, columns);
        else if (type[0]?.key === 'TABLE') await define([name], () => readColumns(type[1]?.inner ?? []));
        else scope.variables.set(name, server.baseType(print(type)));
      }
    } else if (verb === 'SELECT' && into >= 0) {
      const { parts, end } = readName(tokens, into + 1);
      const query = withoutIdentity([...tokens.slice(verbAt, into), ...tokens.slice(end)]);
      await define(parts, async () => describe(query, await withCtes(statement)));
    } else if ((verb === 'CREATE' || verb === 'ALTER') && tokens[1]?.key === 'TABLE') {
      const { parts, end } = readName(tokens, 2);
      if (verb === 'CREATE') await define(parts, () => readColumns(tokens[end]?.inner ?? []));
      else if (isLocalTable(parts)) await define(parts, () => alter(`${parts.at(-1)}`, tokens.slice(end)));
    }
  }

  async function alter(table: string, [action, ...rest]: Token[]): Promise<Column[]> {
    const columns = await describe(tokenize(`SELECT * FROM ${quoteName(table)}`), scope);
    if (action?.key === 'ADD') return [...columns, ...(await readColumns(rest))];
    if (rest[0]?.key === 'COLUMN') throw new SourceError(`it changes the columns of ${table}`);
    return columns;
  }

  async function setsOf(statement: Statement): Promise<ResultSet[]> {
    const { verb, tokens } = statement;
    const execution = verb === 'EXEC' ? executionOf(statement) : undefined;
    if (execution) {
      const promised = promisedSets(statement);
      if (promised) return Promise.all(promised.map(async (list) => ({ columns: await readColumns(list) })));
      if (execution.kind === 'dynamic') throw new SourceError('it runs dynamic SQL');
      return server.setsOfCallee(execution.name, scope);
    }
    if (unreadableSenders.has(verb) || (verb === 'FETCH' && indexOfKey(tokens, 'INTO') < 0)) {
      throw new SourceError(`it may send rows with ${verb}`);
    }
    const query = sentQuery(statement);
    if (!query) return [];
    const format = documentFormatOf(query);
    return [format ? { columns: [], format } : { columns: await describe(query, await withCtes(statement)) }];
  }

  const sent = new Map<Statement, ResultSet[]>();
  for (const statement of statementsOf(body)) {
    await learnLocals(statement);
    sent.set(statement, await setsOf(statement));
  }
  return arrangeSets(body, sent, server.familyOf);
}

/** `IDENTITY(int, 1, 1)` is allowed only with INTO, so it becomes a NULL of its type. */
function withoutIdentity(query: Token[]): Token[] {
  return query.flatMap((token, at) => {
    if (token.key === 'IDENTITY') return [];
    if (!token.inner || query[at - 1]?.key !== 'IDENTITY') return [token];
    return tokenize(`CAST(NULL AS ${print(splitAtCommas(token.inner)[0] ?? [])})`);
  });
}
