import { type ObjectName, qualifiedName } from '../../../catalog/catalog.js';
import { executionOf } from '../../../tsql/execution.js';
import { readSource, type Source } from '../../../tsql/source.js';
import { type Statement, statementsOf } from '../../../tsql/statements.js';
import { SourceError } from '../../../tsql/tokens.js';
import { type DatabaseObject, type Module, routineTypes, type UserType } from './system-views.js';

export interface Routine extends DatabaseObject, Module {
  /** The error says why it can't be read. */
  source: Source | SourceError;
  statements: Statement[];
}

/** System procedures that write to no table and send no rows. */
const quietSystemProcedure =
  /^sp_(getapplock|releaseapplock|set_session_context|xml_(prepare|remove)document)$/i;

/** A database's objects and types, found by name as the server would find them. */
export class Library {
  readonly #objects: Index<DatabaseObject>;
  readonly #types: Index<UserType>;
  readonly #routines = new Map<DatabaseObject, Routine>();
  readonly typesById: Map<number, UserType>;

  constructor(
    private readonly databaseName: string,
    objects: DatabaseObject[],
    types: UserType[],
    private readonly isBabelfish: boolean,
  ) {
    this.#objects = new Index(objects);
    this.#types = new Index(types);
    this.typesById = new Map(types.map((type) => [type.id, type]));
  }

  /** Reads these routines, and all that they call, however indirectly. */
  async load(
    wanted: DatabaseObject[],
    readModules: (objects: DatabaseObject[]) => Promise<Map<DatabaseObject, Module>>,
  ): Promise<Routine[]> {
    const queue = [...wanted];
    const queued = new Set(wanted);
    while (queue.length > 0) {
      for (const [object, module] of await readModules(queue.splice(0, 1000))) {
        const routine = toRoutine(object, module);
        this.#routines.set(object, routine);
        for (const execution of routine.statements.map(executionOf)) {
          const callee = execution?.kind === 'call' && this.findObject(execution.name, object.schema);
          if (!callee || queued.has(callee) || !routineTypes.includes(callee.type)) continue;
          queued.add(callee);
          queue.push(callee);
        }
      }
    }
    return wanted.flatMap((object) => this.#routines.get(object) ?? []);
  }

  /** Undefined for one that is elsewhere or unknown, or where the name could mean either of two. */
  findCallee(name: string[], caller: ObjectName): Routine | 'quiet' | undefined {
    const object = this.findObject(name, caller.schema);
    // `db..name` may mean dbo's although the caller's schema has one, and on Babelfish so may a bare name.
    const mayMeanDbo = name.at(-2) === '' || this.isBabelfish;
    if (mayMeanDbo && (this.findObject(name, 'dbo') ?? object) !== object) return undefined;
    if (object) return this.#routines.get(object);
    return quietSystemProcedure.test(name.at(-1) ?? '') ? 'quiet' : undefined;
  }

  findObject(name: string[], schema: string): DatabaseObject | undefined {
    const isHere =
      name.length < 3 || (name.length === 3 && name[0]?.toLowerCase() === this.databaseName.toLowerCase());
    return isHere ? this.#objects.find(name, schema) : undefined;
  }

  findType(name: string[], schema: string): UserType | undefined {
    return this.#types.find(name, schema);
  }
}

class Index<Item extends ObjectName> {
  readonly #exact: Map<string, Item>;
  readonly #folded: Map<string, Item>;

  constructor(items: Item[]) {
    this.#exact = new Map(items.map((item) => [qualifiedName(item), item]));
    this.#folded = new Map(items.map((item) => [qualifiedName(item).toLowerCase(), item]));
  }

  /** A name with no schema is sought in the schema of the procedure that uses it, and then in dbo. */
  find(parts: string[], ownSchema: string): Item | undefined {
    const given = parts.at(-2);
    for (const schema of given ? [given] : [ownSchema, 'dbo']) {
      const name = `${schema}.${parts.at(-1)}`;
      const item = this.#exact.get(name) ?? this.#folded.get(name.toLowerCase());
      if (item) return item;
    }
    return undefined;
  }
}

function toRoutine(object: DatabaseObject, module: Module): Routine {
  const unreadable = (why: string) => ({
    ...object,
    ...module,
    source: new SourceError(why),
    statements: [],
  });
  if (['PC', 'FS', 'FT'].includes(object.type)) return unreadable('it is CLR code');
  if (module.definition === null)
    return unreadable('its source is encrypted, or this login lacks VIEW DEFINITION');
  try {
    const source = readSource(module.definition, module.quotedIdentifiers);
    return { ...object, ...module, source, statements: statementsOf(source.body) };
  } catch (error) {
    if (error instanceof SourceError) return unreadable(`its source cannot be read: ${error.message}`);
    throw error;
  }
}
