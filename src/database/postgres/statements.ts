// Writes the SQL that makes calls, as mssql/batch.ts does for SQL Server.
import pg from 'pg';
import type { ObjectName, Parameter, Procedure } from '../../catalog/catalog.js';
import type { Arguments } from '../../values/values.js';
import type { PageQuery } from '../page-query.js';
import { isWorthPreparing } from '../page-sql.js';
import type { SessionContext } from '../session-context.js';
import { pageSelect } from './page-select.js';
import { encode, quoteItem } from './types.js';

export interface Statement {
  text: string;
  /** Without these, even an empty list, it is never kept prepared. */
  values?: (string | null)[];
  /** Nor is one whose text is unlikely to come again. */
  isOneOff?: boolean;
}

export const control = {
  begin: { text: 'begin' },
  commit: { text: 'commit' },
  /** For a transaction in any state. */
  abandon: { text: 'rollback' },
  beginReadOnly: { text: 'begin read only', values: [] },
  setReadOnly: { text: 'set transaction read only' },
  mark: { text: 'savepoint procql' },
  backToMark: { text: 'rollback to savepoint procql' },
  dropMark: { text: 'release savepoint procql' },
  unlock: { text: 'select pg_advisory_unlock_all()', values: [] },
  rollback: { text: 'rollback', values: [] },
} satisfies Record<string, Statement>;

const quote = pg.escapeIdentifier;
const quoteObject = ({ schema, name }: ObjectName) => `${quote(schema)}.${quote(name)}`;

/**
 * One call is plain. Several are one SELECT over their arguments, whose rows have two more columns:
 * their own number within the call, and then the call's number.
 */
export function callStatement(procedure: Procedure, calls: Arguments[], page?: PageQuery): Statement {
  const values: Statement['values'] = [];
  const list: string[] = [];
  let byName = false;
  for (const [position, parameter] of procedure.parameters.entries()) {
    const label = byName ? `${quote(parameter.name)} => ` : '';
    if (parameter.input === 'none') {
      if (procedure.kind === 'procedure') list.push(`${label}null`);
    } else if (calls[0]?.[position] === undefined) byName = true;
    else {
      const texts = calls.map((args) => textOf(parameter, args[position]));
      const number = values.push(calls.length > 1 ? textArray(texts) : (texts[0] ?? null));
      list.push(label + cast(parameter, calls.length > 1 ? `procql_calls.a${number}` : `$${number}::text`));
    }
  }
  const call = `${quoteObject(procedure)}(${list.join(', ')})`;
  const isOneOff = page && !isWorthPreparing(page);
  if (calls.length === 1 && page) return { text: pageSelect(call, page, values), values, isOneOff };
  if (calls.length === 1)
    return { text: procedure.kind === 'procedure' ? `call ${call}` : `select * from ${call}`, values };
  const arrays = values.map((_, at) => `$${at + 1}::text[]`).join(', ');
  const names = values.map((_, at) => `a${at + 1}`).join(', ');
  const keys = values.length > 0 ? `unnest(${arrays}) with ordinality procql_calls(${names}, n)` : undefined;
  if (!keys) values.push(String(calls.length));
  const source = keys ?? 'generate_series(1, $1::int) procql_calls(n)';
  if (page) {
    const pages = `lateral (${pageSelect(call, page, values)}) procql_page`;
    return { text: `select procql_page.*, 0, procql_calls.n from ${source}, ${pages}`, values, isOneOff };
  }
  // A function's lone column is named after its alias. So with the function's own name, a batch has a call's columns.
  const rows = quote(procedure.name);
  return {
    text: `select ${rows}.*, procql_calls.n from ${source}, lateral ${call} with ordinality ${rows}`,
    values,
  };
}

function cast({ type, table }: Parameter, text: string): string {
  if (table) return `${text}::${quoteObject(table)}[]`;
  // Without a length, these two would be cut to one character.
  return `${text}::${type.replace(/^character(?=$|\[)/, 'bpchar').replace(/^bit(?=$|\[)/, 'varbit')}`;
}

function textOf({ type, table, fields = [] }: Parameter, value: Arguments[number]): string | null {
  if (!Array.isArray(value)) return encode(value ?? null, type);
  const rows = value.map((cells) => {
    const texts = (table?.columns ?? fields).map(({ type }, at) => encode(cells[at] ?? null, type));
    return `(${texts.map((text) => (text === null ? '' : quoteItem(text)))})`;
  });
  return table ? textArray(rows) : (rows[0] ?? null);
}

function textArray(texts: (string | null)[]): string {
  return `{${texts.map((text) => (text === null ? 'NULL' : quoteItem(text))).join()}}`;
}

/** A setting can't be NULL, so a cleared one is empty. */
export function contextStatement(context: SessionContext): Statement {
  const settings = context.map((_, at) => `set_config($${2 * at + 1}, $${2 * at + 2}, false)`);
  return {
    text: `select ${settings.join(', ')}`,
    values: context.flatMap(([key, value]) => [`procql.${key}`, value ?? '']),
  };
}

export function fetchStatement(cursor: string): Statement {
  return { text: `fetch all from ${quote(cursor)}` };
}
