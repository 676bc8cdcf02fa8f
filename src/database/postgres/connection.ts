import {
  type Connection,
  type DatabaseError,
  emptyResult,
  type RawResult,
  type SentSet,
  type Trip,
} from '../database.js';
import { Meter } from '../meter.js';
import { firstCallOf, hasOneContext } from '../session-context.js';
import { Arrival } from './arrival.js';
import type { Shape } from './columns.js';
import { toDatabaseError } from './errors.js';
import { type Exchange, exchange, type Reply } from './exchange.js';
import { fillResult, isCursor } from './results.js';
import type { Session } from './session.js';
import { callStatement, contextStatement, control, fetchStatement, type Statement } from './statements.js';
import type { UserTypes } from './user-types.js';

export class PostgresConnection implements Connection {
  /** Within a transaction, PostgreSQL lets no procedure end it. */
  readonly hasLostTransaction = false;
  #inTransaction = false;
  /** Its state is not known, so it is closed, which makes the server roll back. */
  #spoiled = false;
  #cancelling?: Promise<void>;

  constructor(
    private readonly session: Session,
    private readonly userTypes: UserTypes,
    private readonly interrupt: () => Promise<void>,
  ) {}

  async run(whole: Trip): Promise<RawResult[]> {
    // A batch that fails is run again in parts, which a transaction allows only where #call has set a savepoint.
    const isBatched = canBatch(whole) && (whole.isReadOnly || !this.#inTransaction);
    const trip = isBatched && hasOneContext(whole) ? whole : firstCallOf(whole);
    const meter = new Meter(trip.limits, trip.read);
    try {
      if (trip.procedure.parameters.some(isCursor)) return [await this.#runWithCursors(trip, meter)];
      return await this.#runTogether(trip, meter);
    } catch (error) {
      this.#spoiled = true;
      throw error;
    } finally {
      meter.stop();
    }
  }

  /** Makes the calls in one statement. */
  async #runTogether(trip: Trip, meter: Meter): Promise<RawResult[]> {
    const { procedure, calls } = trip;
    const isBatch = calls.length > 1;
    const arrivals = calls.map(
      () =>
        new Arrival(emptyResult(), meter, trip.procedure.kind === 'tableFunction' ? trip.page : undefined),
    );
    const columnsOf = (shape: Shape) => (isBatch ? shape.ownColumns : shape.columns);
    const { shape, error, messages } = await this.#call(trip, (cells, bytes, shape) => {
      // In a batch, each row has two more cells: its number within its call, and its call's number.
      const callNumber = isBatch ? Number(cells.splice(-2)[1]) : 1;
      const arrival = arrivals[callNumber - 1];
      return !arrival || arrival.take(cells, bytes, columnsOf(shape));
    });
    const tooLarge = arrivals.find(({ result }) => result.exceeded);

    // Errors and notices don't say which call they belong to, so a batch that has any is run again in parts.
    const hasSeenMessages = trip.hasPayload && messages.length > 0;
    if (isBatch && !tooLarge && (hasSeenMessages || error)) {
      for (const { result } of arrivals) meter.add(result, -result.rows, -result.bytes);
      return this.#runInParts(trip, meter, hasSeenMessages ? 1 : Math.ceil(calls.length / 2));
    }
    if (tooLarge) {
      this.cancel();
      // The others were stopped along with it, and are left to be made again.
      const results: RawResult[] = [];
      results[arrivals.indexOf(tooLarge)] = tooLarge.result;
      return results;
    }
    for (const arrival of arrivals) {
      const { result } = arrival;
      result.messages = messages;
      if (error) result.errors.push(this.#noteError(toDatabaseError(error)));
      else {
        const set = arrival.finish(columnsOf(shape));
        if (shape.unusual.length > 0) await this.#decodeUserTypes(trip, shape, set);
        fillResult(result, procedure, set);
      }
    }
    return arrivals.map(({ result }) => result);
  }

  async #runInParts(trip: Trip, meter: Meter, size: number): Promise<RawResult[]> {
    const results: RawResult[] = [];
    for (let first = 0; first < trip.calls.length && !this.#cancelling; first += size) {
      const part = await this.#runTogether({ ...trip, calls: trip.calls.slice(first, first + size) }, meter);
      // forEach skips the holes of calls that have no result, so they stay missing.
      part.forEach((result, at) => {
        results[first + at] = result;
      });
    }
    return results;
  }

  /** A read runs in a transaction that can't write, and whose rollback undoes any setting. A write is cleaned up after. */
  async #call(trip: Trip, takeRow: Exchange['takeRow']): Promise<Reply> {
    const { procedure, calls, isReadOnly } = trip;
    const [context = []] = trip.contexts;
    const main = callStatement(procedure, calls, trip.page?.inSql);
    const setClaims = context.length > 0 ? [contextStatement(context)] : [];
    if (this.#inTransaction) {
      // Going back to a savepoint would close the function's cursors.
      if (!isReadOnly || procedure.parameters.some(isCursor))
        return this.#exchange({ before: setClaims, main, takeRow });
      const [before, after] = [
        [control.mark, control.setReadOnly, ...setClaims],
        [control.backToMark, control.dropMark],
      ];
      const reply = await this.#exchange({ before, main, after, takeRow });
      if (reply.error) await this.#exchange({ before: [control.backToMark], main: control.dropMark });
      return reply;
    }
    if (!isReadOnly) return this.#exchange({ before: setClaims, main, takeRow, cleansUp: true });

    const before = [control.beginReadOnly, ...setClaims];
    // A rollback keeps advisory locks, which only a volatile function can take.
    const after = procedure.varies ? [control.unlock, control.rollback] : [control.rollback];
    const reply = await this.#exchange({ before, main, after, takeRow });
    if (reply.error) await this.rollback();
    return reply;
  }

  /** A cursor lasts only as long as its transaction. */
  async #runWithCursors(trip: Trip, meter: Meter): Promise<RawResult> {
    const isOurs = !this.#inTransaction;
    if (isOurs) await this.#begin(trip.isReadOnly ? control.beginReadOnly : control.begin);
    const [result = emptyResult()] = await this.#runTogether(trip, meter);
    const cursors = trip.procedure.parameters.flatMap((it, at) => (isCursor(it) ? result.outputs[at] : []));
    for (const cursor of cursors) {
      if (typeof cursor !== 'string' || result.returnCode === null) continue;
      const arrival = new Arrival(result, meter, trip.page);
      const { shape, messages, error } = await this.#exchange({
        main: fetchStatement(cursor),
        takeRow: (cells, bytes, { columns }) => arrival.take(cells, bytes, columns),
      });
      result.messages.push(...messages);
      if (error) result.errors.push(toDatabaseError(error));
      if (result.exceeded) this.cancel();
      if (error || result.exceeded) Object.assign(result, { returnCode: null, outputs: [], sets: [] });
      else {
        const set = arrival.finish(shape.columns);
        await this.#decodeUserTypes(trip, shape, set, false);
        result.sets.push(set);
      }
    }
    const refusal = isOurs && result.returnCode !== null ? await this.commit() : undefined;
    return refusal ? { ...emptyResult(), errors: [refusal] } : result;
  }

  /**
   * A composite has arrived as its literal, and so has an array of the database's own types, such as an enum.
   * Such an array is JSON to the catalog, which knows nothing of a cursor's columns.
   */
  async #decodeUserTypes(
    { isJson }: Trip,
    shape: Shape,
    { rows }: SentSet,
    isInCatalog = true,
  ): Promise<void> {
    for (const { at, oid } of shape.unusual) {
      const wantsJsonText = isJson?.(shape.columns[at]?.name ?? '');
      const { kind, decode } = await this.userTypes.find(this.session.client, oid);
      const isDecoded = wantsJsonText ? kind !== 'scalar' : kind === 'array' && isInCatalog;
      if (!isDecoded) continue;
      for (const cells of rows) {
        if (typeof cells[at] !== 'string') continue;
        const value = decode(cells[at]);
        cells[at] = wantsJsonText && !(value instanceof Error) ? JSON.stringify(value) : value;
      }
    }
  }

  async #exchange(request: Exchange): Promise<Reply> {
    const reply = await exchange(this.session, request).catch((error) => {
      this.#spoiled = true;
      throw error;
    });
    if (reply.isDirty) this.#spoiled = true;
    return reply;
  }

  /** A system error may mean that a prepared statement is out of date. */
  #noteError(error: DatabaseError): DatabaseError {
    this.#spoiled ||= error.kind === 'transient' || error.kind === 'system';
    return error;
  }

  begin(): Promise<void> {
    return this.#begin(control.begin);
  }

  async #begin(main: Statement): Promise<void> {
    this.#inTransaction = true;
    const { error } = await this.#exchange({ main });
    if (error) throw error;
  }

  async commit(): Promise<DatabaseError | undefined> {
    const { error } = await this.#exchange({ main: control.commit, cleansUp: true });
    this.#inTransaction = false;
    return error && toDatabaseError(error);
  }

  async rollback(): Promise<boolean> {
    if (!this.#cancelling) await this.#exchange({ main: control.abandon, cleansUp: true });
    this.#inTransaction = false;
    return true;
  }

  cancel(): void {
    this.#spoiled = true;
    this.#cancelling ??= this.interrupt();
  }

  async release(): Promise<void> {
    if (this.#inTransaction) await this.rollback().catch(() => {});
    await this.#cancelling;
    this.session.client.release(this.#spoiled || this.#inTransaction);
  }
}

function canBatch({ procedure, calls: [first = []] }: Trip): boolean {
  // CALL can't be part of a SELECT, and a volatile function can't be run twice to find which key failed.
  if (procedure.writes || procedure.parameters.some(isCursor)) return false;
  // With no argument that changes, the server would run the function once, and repeat its rows.
  return !procedure.varies || first.some((value) => value !== undefined);
}
