// Filters, sorts and counts rows, and keeps no more of them than one page needs.
import type { Amount } from '../../database/meter.js';
import type { Ordering, PageQuery } from '../../database/page-query.js';
import type { Row } from '../../values/values.js';
import { Heap } from './heap.js';
import { rowOrder, rowTest } from './row-rules.js';

/** A row, with whatever its caller wants back for it. */
export interface Candidate {
  row: Row;
  bytes: number;
}

const nothing: Amount = { rows: 0, bytes: 0 };

/**
 * Picks a page from rows that it is shown one at a time. Unsorted, it holds only the page. Sorted, it holds the
 * first `offset + limit` of those seen so far.
 */
export class PagePicker<Item extends Candidate> {
  #rowsFound = 0;
  #unreadable?: Error;
  readonly #fieldsUsed: string[];
  readonly #meetsConditions: (row: Row) => boolean;
  readonly #compare: (a: Item, b: Item) => number;
  readonly #leaders: Heap<Item>;
  readonly #unsorted: Item[] = [];

  constructor(
    private readonly query: PageQuery,
    ordering: Ordering,
  ) {
    const compareRows = rowOrder(query, ordering);
    this.#fieldsUsed = [...query.conditions, ...query.order].map(({ column }) => column.field);
    this.#meetsConditions = rowTest(query, ordering);
    this.#compare = (a, b) => compareRows(a.row, b.row);
    this.#leaders = new Heap(this.#compare);
  }

  /** How many rows have met the conditions. An Error is a value that was needed to tell, and can't be read. */
  get rowsFound(): number | Error {
    return this.#unreadable ?? this.#rowsFound;
  }

  /** Gives how much more it now holds. */
  add(item: Item): Amount {
    const { offset, limit, order } = this.query;
    for (const field of this.#fieldsUsed) {
      const cell = item.row[field];
      if (cell instanceof Error) this.#unreadable ??= cell;
    }
    if (this.#unreadable || !this.#meetsConditions(item.row)) return nothing;
    const place = ++this.#rowsFound;

    if (order.length === 0) {
      if (place <= offset || place > offset + limit) return nothing;
      this.#unsorted.push(item);
      return { rows: 1, bytes: item.bytes };
    }
    const displaced = place > offset + limit ? this.#leaders.top : undefined;
    if (displaced && this.#compare(item, displaced) >= 0) return nothing;
    if (displaced) this.#leaders.pop();
    this.#leaders.push(item);
    return { rows: displaced ? 0 : 1, bytes: item.bytes - (displaced?.bytes ?? 0) };
  }

  /** The page, once all the rows have been added. */
  take(): Item[] {
    if (this.query.order.length === 0) return this.#unsorted;
    const length = Math.max(this.#leaders.size - this.query.offset, 0);
    return Array.from({ length }, () => this.#leaders.pop() as Item).reverse();
  }
}
