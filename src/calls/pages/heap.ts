/** A binary heap, with its greatest item on top. page-picker.ts keeps the first rows of an order in one. */
export class Heap<Item> {
  readonly #items: Item[] = [];

  constructor(private readonly compare: (a: Item, b: Item) => number) {}

  get size(): number {
    return this.#items.length;
  }

  get top(): Item | undefined {
    return this.#items[0];
  }

  push(item: Item): void {
    const items = this.#items;
    let at = items.length;
    while (at > 0) {
      const parentAt = (at - 1) >> 1;
      const parent = items[parentAt] as Item;
      if (this.compare(item, parent) <= 0) break;
      items[at] = parent;
      at = parentAt;
    }
    items[at] = item;
  }

  pop(): Item | undefined {
    const items = this.#items;
    const [top] = items;
    const last = items.pop();
    if (last === undefined || items.length === 0) return top;
    let at = 0;
    for (let childAt = 1; childAt < items.length; childAt = 2 * at + 1) {
      const sibling = items[childAt + 1];
      if (sibling !== undefined && this.compare(sibling, items[childAt] as Item) > 0) childAt++;
      const child = items[childAt] as Item;
      if (this.compare(last, child) >= 0) break;
      items[at] = child;
      at = childAt;
    }
    items[at] = last;
    return top;
  }
}
