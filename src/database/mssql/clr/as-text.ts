// The config's `asText`. SQL Server still sends these types as bytes, which are made text here. Arguments go as text,
// under a type name of our own such as `geographyText`, for which the batch has the server parse them.
import type { Parameter, Procedure } from '../../../catalog/catalog.js';
import { messageOf } from '../../../error-message.js';
import type { ClrType, Dialect, RawResult, SentColumn, SentSet, Trip } from '../../database.js';
import { MssqlConnection } from '../connection.js';
import type { Lease } from '../pool.js';
import { hierarchyidText } from './hierarchyid.js';
import { spatialText } from './spatial.js';

/** A connection on which values of some CLR types are text in place of Base64. */
export class TextConnection extends MssqlConnection {
  constructor(
    lease: Lease,
    private readonly text: TextTypes,
  ) {
    super(lease);
  }

  override async run(trip: Trip): Promise<RawResult[]> {
    const results = await super.run({ ...trip, procedure: this.text.procedure(trip.procedure) });
    return results.map((result) => this.text.result(result, trip.procedure));
  }
}

/** Gives each thing as it is when `types` are text. */
export class TextTypes {
  // Other code caches its work on these objects, so each has one counterpart.
  readonly #procedures = new WeakMap<Procedure, Procedure>();
  readonly #columns = new WeakMap<SentColumn[], SentColumn[]>();

  constructor(private readonly types: string[]) {}

  dialect(original: Dialect): Dialect {
    return {
      ...original,
      scalarOf: (type) => original.scalarOf(this.#sentAs(type)),
      misfit: (value, type) => original.misfit(value, this.#sentAs(type)),
    };
  }

  procedure(original: Procedure): Procedure {
    const procedure = this.#procedures.get(original) ?? {
      ...original,
      parameters: original.parameters.map((parameter) => this.#parameter(parameter)),
    };
    this.#procedures.set(original, procedure);
    return procedure;
  }

  result(result: RawResult, { parameters }: Procedure): RawResult {
    return {
      ...result,
      sets: result.sets.map((set) => this.#set(set)),
      outputs: result.outputs.map((value, position) => this.#value(value, parameters[position]?.type)),
    };
  }

  #has(type?: string): type is ClrType {
    return type !== undefined && this.types.includes(type);
  }

  #sentAs(type: string): string {
    return this.#has(type) ? `${type}Text` : type;
  }

  #parameter(parameter: Parameter): Parameter {
    const { type, table, defaultType } = parameter;
    if (table) {
      const columns = table.columns.map((column) => ({ ...column, type: this.#sentAs(column.type) }));
      return { ...parameter, table: { ...table, columns } };
    }
    if (!this.#has(type)) return parameter;
    // A default is sent as it was written, whatever form the arguments take.
    return { ...parameter, type: this.#sentAs(type), defaultType: defaultType ?? type };
  }

  #set(set: SentSet): SentSet {
    if (!set.columns.some(({ type }) => this.#has(type))) return set;
    const columns =
      this.#columns.get(set.columns) ??
      set.columns.map(
        (column): SentColumn => (this.#has(column.type) ? { ...column, scalar: 'String' } : column),
      );
    this.#columns.set(set.columns, columns);
    const rows = set.rows.map((cells) => cells.map((cell, at) => this.#value(cell, columns[at]?.type)));
    return { ...set, columns, rows };
  }

  #value(value: unknown, type?: string): unknown {
    if (typeof value !== 'string' || !this.#has(type)) return value;
    const bytes = Buffer.from(value, 'base64');
    try {
      return type === 'hierarchyid' ? hierarchyidText(bytes) : spatialText(bytes, type);
    } catch (error) {
      return new Error(`This ${type} cannot be read as text: ${messageOf(error)}.`);
    }
  }
}
