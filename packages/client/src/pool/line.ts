/** Where something stands in a line. */
interface Place<Item> {
  readonly item: Item;
  ahead: Place<Item> | undefined;
  behind: Place<Item> | undefined;
}

/**
 * A queue that can be left from any place in constant time. A `Set` will not do: finding its first
 * member means passing over all that were deleted.
 */
export class Line<Item> {
  readonly #places = new Map<Item, Place<Item>>();
  #first: Place<Item> | undefined;
  #last: Place<Item> | undefined;

  get size(): number {
    return this.#places.size;
  }

  /** The one that has waited longest. */
  get first(): Item | undefined {
    return this.#first?.item;
  }

  /** The one that came last. */
  get last(): Item | undefined {
    return this.#last?.item;
  }

  add(item: Item): void {
    const place: Place<Item> = { item, ahead: this.#last, behind: undefined };
    if (this.#last) this.#last.behind = place;
    else this.#first = place;
    this.#last = place;
    this.#places.set(item, place);
  }

  delete(item: Item): void {
    const place = this.#places.get(item);
    if (place === undefined) return;
    this.#places.delete(item);
    const { ahead, behind } = place;
    if (ahead) ahead.behind = behind;
    else this.#first = behind;
    if (behind) behind.ahead = ahead;
    else this.#last = ahead;
  }
}
