import type { Column, ResultSet, TriggerSet } from '../../../catalog/catalog.js';
import { anyOrder } from '../../../catalog/set-order.js';
import { messageOf } from '../../../error-message.js';
import { executionOf } from '../../../tsql/execution.js';
import { flatten, isName, readName } from '../../../tsql/phrases.js';
import { type Probe, probeOf, type Scope } from '../../../tsql/probe.js';
import { factsOf, type Reply, replyOf } from '../../../tsql/replies.js';
import { type Describer, typeResultSets } from '../../../tsql/result-sets.js';
import { sentQuery } from '../../../tsql/senders.js';
import type { Statement, Step } from '../../../tsql/statements.js';
import { print, SourceError, tokenize } from '../../../tsql/tokens.js';
import { quoteObject } from '../batch.js';
import { type Channel, ServerError } from '../channel.js';
import type { Pool } from '../pool.js';
import { isBuiltIn, scalarOf, variableType } from '../types.js';
import { describeOnBabelfish } from './babelfish.js';
import { describeFirstSet, describeQuery } from './describe.js';
import type { Library, Routine } from './library.js';
import { TriggerSets } from './trigger-sets.js';

const describeTimeoutMs = 40_000;
const mostTries = 3;

/** Learns result sets from source text and the server's descriptions. Each rejects with a SourceError if it can't. */
export class SetTyper {
  readonly #described = new Map<string, Promise<Column[]>>();
  readonly #typed = new Map<Routine, Reply>();
  readonly #triggerSets: TriggerSets;

  constructor(
    private readonly pool: Pool,
    private readonly library: Library,
    private readonly isBabelfish: boolean,
  ) {
    this.#triggerSets = new TriggerSets(library, (routine) => this.#ownSets(routine));
  }

  async ofTableFunction(routine: Routine): Promise<ResultSet[]> {
    const scope = this.#scopeOf(routine, new Map());
    const list = routine.parameters.map(({ name }) =>
      scope.tables.has(name.toLowerCase()) ? 'DEFAULT' : name,
    );
    const query = tokenize(`SELECT * FROM ${quoteObject(routine)}(${list})`);
    return [{ columns: await this.#describe(probeOf(query, scope)) }];
  }

  async ofProcedure(routine: Routine): Promise<ReturnType<typeof factsOf>> {
    return factsOf(await this.#replyOf(routine), bodyOf(routine));
  }

  /** What triggers add to the reply of a procedure whose own sets only config can give. */
  async triggerSetsOfUntyped(routine: Routine): Promise<TriggerSet[] | undefined> {
    const sets = await this.#triggerSets.ofUntyped(routine);
    return sets.length > 0 ? sets.map(({ columns, format }) => ({ columns, format })) : undefined;
  }

  /** `callers` are the procedures that led here, and `inherited` their temp tables. */
  async #replyOf(
    routine: Routine,
    callers: Routine[] = [],
    inherited: Scope['tables'] = new Map(),
  ): Promise<Reply> {
    const known = inherited.size === 0 && this.#typed.get(routine);
    if (known) return structuredClone(known);

    let isRecursive = false;
    const reply = await typeResultSets(bodyOf(routine), this.#scopeOf(routine, inherited), {
      ...this.#describerFor(routine),
      describeInPlace: (statement) => this.#describeWhole(routine, statement),
      setsOfTriggers: (statement) => this.#triggerSets.firedBy(statement, routine),
      replyOfCallee: async (name, { tables }) => {
        const callee = this.library.findCallee(name, routine);
        isRecursive ||= callee === routine;
        if (callee === 'quiet' || callee === routine) return replyOf([]);
        const refusal = (why: string) => new SourceError(`it calls ${name.join('.')}, ${why}`);
        if (!callee) throw refusal('which is missing, ambiguous or elsewhere');
        if (callers.includes(callee)) throw refusal('which calls it in turn');
        const temporary = new Map([...tables].filter(([table]) => table.startsWith('#')));
        return this.#replyOf(callee, [...callers, routine], temporary).catch((error) => {
          throw error instanceof SourceError ? refusal(`and ${error.message}`) : error;
        });
      },
    });
    if (isRecursive) {
      for (const set of reply.resultSets) set.repeats = true;
      reply.order = anyOrder([...reply.resultSets, ...reply.triggerSets]);
    }
    if (inherited.size === 0) this.#typed.set(routine, structuredClone(reply));
    return reply;
  }

  /** Of a trigger, or a procedure that one calls. Most send nothing, so the server needn't be asked. */
  async #ownSets(routine: Routine): Promise<ResultSet[]> {
    const { statements, table } = routine;
    const body = bodyOf(routine);
    if (!statements.some((it) => sentQuery(it) || executionOf(it))) return [];
    const scope = this.#scopeOf(routine, new Map());
    if (table && statements.some((it) => sentQuery(it))) {
      const columns = await this.#describe({ text: `SELECT * FROM ${quoteObject(table)}`, parameters: '' });
      const row = columns.map(({ name, type }) => ({ name, type: castableType(type) }));
      scope.tables.set('inserted', row).set('deleted', row);
    }
    const describer = { ...this.#describerFor(routine), replyOfCallee: async () => replyOf([]) };
    return (await typeResultSets(body, scope, describer)).resultSets;
  }

  #describerFor({ schema }: Routine): Omit<Describer, 'replyOfCallee'> {
    const { library } = this;
    return {
      describe: (probe) => this.#describe(probe),
      tableType: (name) => library.findType(name, schema)?.table?.columns,
      baseType: (type) =>
        castableType(library.findType(readName(tokenize(type), 0).parts, schema)?.base ?? type),
      familyOf: scalarOf,
    };
  }

  #scopeOf({ parameters, schema, source }: Routine, inherited: Scope['tables']): Scope {
    const scope: Scope = {
      variables: new Map(),
      tables: new Map(inherited),
      schemaOf: (name) => this.library.findObject([name], schema)?.schema,
      replacesVariables: this.isBabelfish,
    };
    for (const { name, type, userTypeId } of parameters) {
      const table = this.library.typesById.get(userTypeId)?.table;
      const fullType = type === 'vector' ? writtenVectorType(source, name) : type;
      if (table) scope.tables.set(name.toLowerCase(), table.columns);
      else scope.variables.set(name.toLowerCase(), castableType(fullType));
    }
    return scope;
  }

  /** SQL Server describes only the first set, so its word is taken where the source can send no other. */
  async #describeWhole(
    { id, statements, isStandIn }: Routine,
    statement: Statement,
  ): Promise<Column[] | undefined> {
    const senders = statements.filter((it) => sentQuery(it) || executionOf(it));
    const isLoneSelect = statement.verb === 'SELECT' && senders.length === 1;
    // Its word on a global temp table would depend on who has one at the moment.
    const readsGlobalTable = flatten(statement.tokens).some((it) => isName(it) && it.text.startsWith('##'));
    if (this.isBabelfish || isStandIn || !isLoneSelect || readsGlobalTable) return undefined;
    return this.#ask((channel) => describeFirstSet(channel, id)).catch((error) =>
      error instanceof SourceError ? undefined : Promise.reject(error),
    );
  }

  async #describe(probe: Probe): Promise<Column[]> {
    const describe = this.isBabelfish ? describeOnBabelfish : describeQuery;
    const key = JSON.stringify(probe);
    const asking = this.#described.get(key) ?? this.#ask((channel) => describe(channel, probe));
    this.#described.set(key, asking);
    const columns = await asking;
    if (columns.length === 0) throw new SourceError('the server cannot describe one of its queries');
    return structuredClone(columns);
  }

  /** If describing a query loses the connection each time, that leaves its procedure untyped. Failing to connect is an error. */
  async #ask<Answer>(question: (channel: Channel) => Promise<Answer>): Promise<Answer> {
    for (let tries = 1; ; tries++) {
      const reply = await this.pool.use(
        ({ channel }) =>
          question(channel).then(
            (answer) => ({ answer }),
            (error: unknown) => ({ error }),
          ),
        describeTimeoutMs,
      );
      if ('answer' in reply) return reply.answer;
      if (reply.error instanceof TypeError) throw reply.error;
      const isRefused = reply.error instanceof ServerError;
      if (!isRefused && tries < mostTries) continue;
      const why = isRefused ? messageOf(reply.error) : 'it drops the connection, or does not answer';
      throw new SourceError(`the server cannot describe one of its queries (${why})`);
    }
  }
}

function bodyOf({ source }: Routine): Step[] {
  if (source instanceof Error) throw source;
  return source.body;
}

/** The catalog's `vector` lacks the dimensions that a declaration needs. */
function writtenVectorType(source: Routine['source'], name: string): string {
  const declared = source instanceof Error ? undefined : source.parameters.find((it) => it.name === name);
  const sizes = declared?.tokens.find(({ inner }) => inner);
  return sizes ? `vector${print([sizes])}` : 'vector';
}

/** Some types of columns, such as `text`, are no good in an expression. */
function castableType(written: string): string {
  const type = written
    .toLowerCase()
    .replaceAll(/[\s[\]]/g, '')
    .replace('rowversion', 'timestamp');
  // Calls carry these two as text, which JSON_VALUE … RETURNING and VECTOR_DISTANCE would refuse.
  if (type === 'json' || type.startsWith('vector(')) return type;
  return isBuiltIn(type) ? variableType(type) : written;
}
