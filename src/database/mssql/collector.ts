import type { DocumentFormat } from '../../catalog/catalog.js';
import {
  emptyResult,
  type Message,
  type RawResult,
  type SentColumn,
  type SentSet,
  type Trip,
} from '../database.js';
import type { Meter, SizeLimits } from '../meter.js';
import type { RowKeeper } from '../page-query.js';
import { marker } from './batch.js';
import { openTransaction, toDatabaseError, withoutAftermaths } from './errors.js';
import type { ReplySink } from './wire/reply-reader.js';

const documentColumn = /^(JSON|XML)_F52E2B61-18A1-11d1-B105-00805F49916B$/i;

/** Deals the parts of a batch's reply to its calls. Each marker row ends one. */
export class Collector implements ReplySink {
  stopped = false;
  /** A call ended with more or fewer transactions open than it began with. */
  changedTransactions = false;
  readonly #results: RawResult[] = [];
  #current = emptyResult();
  /** The set whose rows are arriving. */
  #set?: SentSet;
  /** Has that set's rows, if only a page of them is wanted. */
  #keeper?: RowKeeper;
  #hasRows = false;
  #inMarker = false;
  /** The sets that have ended under NOCOUNT since the last marker, with whether their count's field says that they are whole. */
  readonly #uncounted = new Map<SentSet, boolean | undefined>();

  constructor(
    private readonly trip: Trip,
    private readonly meter: Meter,
    private readonly openTransactions: number,
    private readonly onExceeded: () => void,
  ) {}

  columns(columns: SentColumn[]): void {
    this.#endSet();
    this.#inMarker = columns[0]?.name === marker;
    if (this.#inMarker) return;
    this.#set = { columns, rows: [] };
    this.#hasRows = false;
    this.#keeper = this.trip.page?.keeperFor(columns);
    this.#current.sets.push(this.#set);
    this.#count(8 * columns.length);
  }

  row(cells: unknown[], bytes: number): void {
    this.#hasRows = true;
    if (this.#keeper) {
      const kept = this.#keeper.add(cells, bytes);
      this.#count(kept.bytes, kept.rows);
      return;
    }
    this.#count(bytes, this.#inMarker ? 0 : 1);
    if (!this.#inMarker) this.#set?.rows.push(cells);
    else if (!this.stopped) this.#endCall(cells);
  }

  done(count: number | undefined, selected?: number): void {
    const set = this.#endSet();
    if (set && selected !== undefined) {
      const isWhole = wholenessOf(selected, this.#hasRows);
      if (count !== undefined) judge(set, isWhole);
      else if (this.trip.procedure.catchesErrors) this.#uncounted.set(set, isWhole);
    } else if (this.#inMarker && this.#uncounted.size > 0) {
      // The marker is one row, sent under NOCOUNT, so it shows whether this server's field can be believed.
      const isBelievable = count === undefined && selected === 1;
      for (const [set, isWhole] of isBelievable ? this.#uncounted : []) judge(set, isWhole);
      this.#uncounted.clear();
    }
    if (count === undefined || this.#inMarker) this.#inMarker = false;
    else {
      this.#current.rowsAffected.push(count);
      this.#count(8);
    }
  }

  info(message: Message): void {
    this.#current.messages.push(message);
    this.#count(32 + 2 * message.text.length);
  }

  error(error: Message): void {
    const set = this.#endSet();
    if (set) judge(set, false);
    this.#current.errors.push(toDatabaseError(error));
    this.#count(32 + 2 * error.text.length);
  }

  arriving(bytes: number): void {
    this.#stopIf(this.meter.foresee(this.#current, bytes));
  }

  /** One for each call that started. */
  results(): RawResult[] {
    const last = this.#results.at(-1);
    const errors = this.#current.errors.filter(({ kind }) => kind !== 'openTransaction');
    const isOver = this.changedTransactions || this.#results.length === this.trip.calls.length;
    if (last && isOver) last.errors.push(...errors);
    else this.#results.push({ ...this.#current, errors, ...(this.stopped && { sets: [] }) });
    for (const result of this.#results) {
      if (result.errors.length > 0) result.errors = withoutAftermaths(result.errors);
    }
    return this.#results;
  }

  #endCall([returnCode, transactions, ...outputs]: unknown[]): void {
    const result = this.#current;
    this.#results.push(result);
    this.#current = emptyResult();
    if (transactions !== this.openTransactions) {
      this.changedTransactions = true;
      result.errors = result.errors.filter(({ kind }) => kind !== 'openTransaction');
    }
    // With none left open, the procedure has rolled ours back, which is its right.
    if (this.changedTransactions && transactions !== 0) {
      Object.assign(result, { sets: [], rowsAffected: [], errors: [...result.errors, openTransaction] });
    } else if (typeof returnCode === 'number') {
      result.returnCode = returnCode;
      if (outputs.length > 0) {
        result.outputs = this.trip.procedure.parameters.map(({ output }) => output && outputs.shift());
      }
    }
  }

  #endSet(): SentSet | undefined {
    const set = this.#set;
    if (set && this.#keeper) Object.assign(set, this.#keeper.finish());
    this.#set = undefined;
    this.#keeper = undefined;
    const name =
      set?.columns.length === 1 && documentColumn.exec(set.columns[0]?.name ?? '')?.[1]?.toLowerCase();
    if (!set || !name) return set;
    const text = set.rows.map(([piece]) => piece).join('');
    const jsonFormat = text.startsWith('{') ? 'jsonObject' : 'jsonArray';
    const format: DocumentFormat = name === 'xml' ? 'xml' : jsonFormat;
    const columns = [{ name, type: 'nvarchar(max)', scalar: 'String' }];
    return Object.assign(set, { format, columns, rows: text ? [[text]] : [] });
  }

  #count(bytes: number, rows = 0): void {
    if (!this.stopped) this.#stopIf(this.meter.add(this.#current, rows, bytes));
  }

  #stopIf(exceeded: keyof SizeLimits | undefined): void {
    if (!exceeded || this.stopped) return;
    this.#current.exceeded = exceeded;
    this.stopped = true;
    this.onExceeded();
  }
}

/** A SELECT whose error is caught sends no error. It ends with a count of 0, however many rows it has sent. */
function wholenessOf(count: number, hasRows: boolean): boolean | undefined {
  if (count > 0) return true;
  return hasRows ? false : undefined;
}

/**
 * Drops the rows of a set that was cut short, since they would pass for the whole set. The set itself stays, so
 * that a later twin doesn't take its place.
 */
function judge(set: SentSet, isWhole: boolean | undefined): void {
  set.isWhole = isWhole;
  if (isWhole === false) set.rows = [];
}
