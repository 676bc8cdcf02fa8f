// Reads routines from PostgreSQL's system tables. routines.ts says what each one means for the catalog.
import type { Pool } from 'pg';
import { type Catalog, type Procedure, qualifiedName } from '../../catalog/catalog.js';
import type { CatalogReading } from '../database.js';
import { readEffects } from './effects.js';
import { type Routine, toProcedure } from './routines.js';

/** The `oid` and `typmod` of the type under a domain, which may itself be over a domain. Any other type is its own. */
const baseOf = (oid: string, typmod: string) => `(
  with recursive chain (oid, typmod, depth) as (
    select ${oid}, ${typmod}, 0
    union all
    select domain.typbasetype, greatest(chain.typmod, domain.typtypmod), depth + 1
    from chain join pg_type domain on domain.oid = chain.oid and domain.typtype = 'd')
  select oid, typmod from chain order by depth desc limit 1)`;

/** What we need to know of the type with this OID. A domain counts as its base type. */
const describeType = (oid: string) => `(
  select json_build_object(
    'name', format_type(t.oid, nullif(d.typmod, -1)),
    'isPseudo', t.typtype = 'p',
    'isList', t.typcategory = 'A',
    'row', (
      select json_build_object('schema', (select nspname from pg_namespace where oid = r.typnamespace), 'name', r.typname, 'columns', (
        select json_agg(json_build_object(
          'name', a.attname,
          'type', format_type(c.oid, c.typmod),
          'nullable', true,
          'description', col_description(a.attrelid, a.attnum)) order by a.attnum)
        from pg_attribute a cross join lateral ${baseOf('a.atttypid', 'a.atttypmod')} c
        where a.attrelid = r.typrelid and a.attnum > 0 and not a.attisdropped))
      from pg_type r where r.oid in (t.oid, t.typelem) and r.typtype = 'c'))
  from ${baseOf(oid, '-1')} d join pg_type t on t.oid = d.oid)`;

const routines = `
  from pg_proc p join pg_namespace n on n.oid = p.pronamespace
  where p.prokind in ('f', 'p') and n.nspname !~ '^(pg_|information_schema$)'
    and p.prorettype not in ('trigger'::regtype, 'event_trigger'::regtype)
    and not exists (select from pg_depend d where d.objid = p.oid and d.deptype = 'e')`;

const routinesQuery = `
  select json_strip_nulls(json_build_object(
    'schema', n.nspname, 'name', p.proname, 'description', obj_description(p.oid, 'pg_proc'),
    'isProcedure', p.prokind = 'p', 'isVolatile', p.provolatile = 'v', 'returnsSet', p.proretset,
    'defaults', p.pronargdefaults, 'mayExecute', has_function_privilege(p.oid, 'execute'),
    'returns', ${describeType('p.prorettype')},
    'arguments', (
      select coalesce(json_agg(json_build_object(
        'name', coalesce(p.proargnames[g.n], ''), 'mode', coalesce(p.proargmodes[g.n], 'i'),
        'type', ${describeType('g.type')}) order by g.n), '[]')
      from unnest(coalesce(p.proallargtypes, p.proargtypes::oid[])) with ordinality g(type, n)))) as routine
  ${routines} order by n.nspname, p.proname`;

export async function readCatalog(pool: Pool, { select }: CatalogReading): Promise<Catalog> {
  const { rows } = await pool.query<{ routine: Routine }>(routinesQuery);
  const effectsOf = await readEffects(pool);
  const byName = new Map<string, Procedure>();
  for (const { routine } of rows) {
    const procedure = toProcedure(routine);
    const { varies, writers } = effectsOf(routine.name);
    if (varies) procedure.varies = true;
    if (!routine.isVolatile && writers.length > 0)
      procedure.writesThrough = { [qualifiedName(routine)]: writers };
    if (byName.has(qualifiedName(routine))) {
      procedure.skipped =
        'it is overloaded. Wrap the one that you want in a function with a name of its own.';
    }
    byName.set(qualifiedName(routine), procedure);
  }
  const wanted = new Set(select([...byName.values()]));
  return {
    database: 'postgres',
    collation: await readCollation(pool),
    procedures: [...byName.values()].filter((procedure) => wanted.has(procedure)),
  };
}

/** The column that has an ICU locale is named after the server's version, and is missing from old ones. */
async function readCollation(pool: Pool): Promise<string | undefined> {
  const { rows } = await pool.query(`
    select coalesce(to_json(d) ->> 'datlocale', to_json(d) ->> 'daticulocale', datcollate) as collation
    from pg_database d where datname = current_database()`);
  return rows[0]?.collation;
}

/** The version of each routine, and of each column of the tables and composites that they take or return. */
export async function readFingerprint(pool: Pool): Promise<string> {
  const { rows } = await pool.query(`
    select md5(concat(
      (select string_agg(p.oid || ':' || p.xmin, ',' order by p.oid) ${routines}),
      (select string_agg(a.attrelid || ':' || a.xmin, ',' order by a.attrelid, a.attnum)
       from pg_attribute a join pg_type t on t.typrelid = a.attrelid
       where a.attnum > 0 and array[t.oid, t.typarray] && array(
         select unnest(p.prorettype || coalesce(p.proallargtypes, p.proargtypes::oid[])) ${routines})))) as sum`);
  return String(rows[0]?.sum);
}
