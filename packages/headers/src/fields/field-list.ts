// The functions here run for every field, and are constants for the reason given in scan/span.ts.
import { type Span, spanLength, spanName, spanText } from '../scan/span.js';
import { equalsIgnoringCase } from '../text/syntax.js';

/** A name or a value. What a scanner found stays a span until someone asks for it. */
export type Entry = string | Span;

/** Names and values by turns. */
export type FieldList = Entry[];

/** The list of everything that has no fields yet. It is never written to. */
export const NO_FIELDS: FieldList = [];

/** The name or value that an entry stands for. `text` is what was scanned. */
export const entryText = (entry: Entry, text: string): string =>
  typeof entry === 'string' ? entry : spanText(entry, text);

/** The length of the name or value that an entry stands for. */
export const entryLength = (entry: Entry): number =>
  typeof entry === 'number' ? spanLength(entry) : entry.length;

/** Whether an entry is this name, in any letter case. Compare their lengths first: that is cheap. */
export const isNamed = (entry: Entry, text: string, name: string): boolean => {
  // Most lookups are in lower case, and `===` is much faster than a loop over the letters.
  const own = typeof entry === 'number' ? spanName(entry, text) : entry;
  return own === name || equalsIgnoringCase(own, name);
};

const nameLength = (name: string): number => {
  if (typeof name !== 'string') throw new TypeError('A field name must be a string');
  return name.length;
};

/** The index of the first field of this name, from index `from` on; or -1. */
export const findField = (list: FieldList, text: string, name: string, from: number): number => {
  const length = nameLength(name);
  for (let at = from; at < list.length; at += 2) {
    if (entryLength(list[at]) === length && isNamed(list[at], text, name)) return at;
  }
  return -1;
};

/** The values of the fields of this name, joined by `, `. One pass is much faster than two finds. */
export const joinValues = (list: FieldList, text: string, name: string): string | undefined => {
  const length = nameLength(name);
  let joined: string | undefined;
  for (let at = 0; at < list.length; at += 2) {
    if (entryLength(list[at]) !== length || !isNamed(list[at], text, name)) continue;
    const value = entryText(list[at + 1], text);
    joined = joined === undefined ? value : `${joined}, ${value}`;
  }
  return joined;
};

/** Gives `[name, value]` pairs. Unlike a generator, V8 can inline it and drop what it allocates. */
export class FieldIterator implements IterableIterator<[string, string]> {
  readonly #list: FieldList;
  readonly #text: string;
  #index = 0;

  constructor(list: FieldList, text: string) {
    this.#list = list;
    this.#text = text;
  }

  next(): IteratorResult<[string, string], undefined> {
    const list = this.#list;
    const index = this.#index;
    const done = index >= list.length;
    let value: [string, string] | undefined;
    if (!done) {
      value = [entryText(list[index], this.#text), entryText(list[index + 1], this.#text)];
      this.#index = index + 2;
    }
    return { done, value } as IteratorResult<[string, string], undefined>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}
