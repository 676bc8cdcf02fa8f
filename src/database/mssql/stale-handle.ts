import type { Message, SentColumn } from '../database.js';
import type { ReplySink } from './wire/reply-reader.js';

/** "The prepared statement handle %d is not valid in this context", "Could not find prepared statement with handle %d". */
const staleHandleErrors = [586, 8179];

/**
 * Passes a reply on to `sink`, unless it says that the server has lost our prepared statement.
 * It is a class because V8 keeps an object literal's getter, and with it the whole reply, until a full collection.
 */
export class StaleHandleWatcher implements ReplySink {
  isStale = false;
  #isFirst = true;

  constructor(
    private readonly sink: ReplySink,
    private readonly handle: number | undefined,
  ) {}

  get stopped(): boolean | undefined {
    return this.sink.stopped;
  }

  error(error: Message): void {
    // A procedure may meet the same error with a handle of its own, after it has written.
    const namesOurs = error.text.match(/\d+/)?.[0] === String(this.handle);
    this.isStale ||= this.#isFirst && namesOurs && staleHandleErrors.includes(error.number ?? 0);
    this.#isFirst = false;
    if (!this.isStale) this.sink.error(error);
  }

  columns(columns: SentColumn[]): void {
    this.#isFirst = false;
    this.sink.columns(columns);
  }

  row(cells: unknown[], bytes: number): void {
    this.sink.row(cells, bytes);
  }

  done(count: number | undefined, selected?: number): void {
    this.sink.done(count, selected);
  }

  info(message: Message): void {
    this.sink.info(message);
  }

  arriving(bytes: number): void {
    this.sink.arriving?.(bytes);
  }
}
