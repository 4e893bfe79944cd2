/** First in, first out, in constant time. `Array.prototype.shift` copies a long array. */
export class Queue<Item> {
  #first: Link<Item> | undefined;
  #last: Link<Item> | undefined;
  size = 0;

  get first(): Item | undefined {
    return this.#first?.item;
  }

  get last(): Item | undefined {
    return this.#last?.item;
  }

  push(item: Item): void {
    const link = { item, next: undefined };
    if (this.#last === undefined) this.#first = link;
    else this.#last.next = link;
    this.#last = link;
    this.size++;
  }

  /** Drops the first item, which there must be. */
  shift(): void {
    this.#first = this.#first?.next;
    if (--this.size === 0) this.#last = undefined;
  }
}

interface Link<Item> {
  readonly item: Item;
  next: Link<Item> | undefined;
}
