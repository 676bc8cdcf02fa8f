import type { Column } from '../../../catalog/catalog.js';
import type { Probe } from '../../../tsql/probe.js';
import type { SentSet } from '../../database.js';
import type { Channel } from '../channel.js';
import { recordsOf } from './system-views.js';

/** The columns of a SELECT, which is not run. Rejects with a ServerError where the server can't say. */
export async function describeQuery(channel: Channel, { text, parameters }: Probe): Promise<Column[]> {
  const [set] = await channel.query({
    text: 'EXEC sys.sp_describe_first_result_set @query, @declared',
    parameters: [
      { name: 'query', type: 'nvarchar', value: text },
      { name: 'declared', type: 'nvarchar', value: parameters || null },
    ],
  });
  return columnsOf(set) ?? [];
}

/** The server's description of a procedure's first result set. It needs no SELECT permission on the tables. */
export async function describeFirstSet(channel: Channel, objectId: number): Promise<Column[] | undefined> {
  const [set] = await channel.query({
    text: 'SELECT * FROM sys.dm_exec_describe_first_result_set_for_object(@id, 0) ORDER BY column_ordinal',
    parameters: [{ name: 'id', type: 'int', value: objectId }],
  });
  return columnsOf(set);
}

function columnsOf(set: SentSet | undefined): Column[] | undefined {
  const rows = recordsOf(set);
  if (rows.length === 0 || rows.some((row) => row.error_number)) return undefined;
  return rows
    .filter((row) => !row.is_hidden)
    .map((row) => ({
      name: String(row.name ?? ''),
      type: String(row.system_type_name ?? row.user_type_name),
      nullable: row.is_nullable !== false,
    }));
}
