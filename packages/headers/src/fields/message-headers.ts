import { FieldSection } from '../read/field-section.js';
import type { ParserOptions } from '../read/parse-context.js';
import { type ParseResult, SectionParser } from '../read/section-parser.js';
import { encodeLatin1 } from '../text/latin1.js';
import { equalsIgnoringCase, splitList } from '../text/syntax.js';
import {
  entryText,
  FieldIterator,
  type FieldList,
  findField,
  joinValues,
  NO_FIELDS,
} from './field-list.js';
import { checkName, checkValue } from './field-writer.js';
import { serialize, serializeFolded } from './serialize.js';

/**
 * Fields in any usual form: pairs, which a `MessageHeaders`, a Fetch `Headers` and a `Map` all
 * give, or an object. In an object a list repeats its field, and `undefined` leaves it out.
 */
export type MessageHeadersInit =
  | Iterable<readonly [name: string, value: string | number]>
  | Readonly<Record<string, string | number | readonly string[] | undefined>>;

/** How fields are written. */
export interface GenerateOptions {
  /** The longest line in bytes, CRLF included. Longer fields are folded; by default none is. */
  readonly lineLimit?: number | undefined;
}

/** Marks the `MessageHeaders` of every copy of this package. */
const BRAND = Symbol.for('h1kit.MessageHeaders');

/**
 * An ordered list of fields that keeps letter case and repeats, and looks names up without case.
 * Values are bytes, shown one byte to one character. One that cannot be sent throws when it is set.
 */
export class MessageHeaders implements Iterable<[string, string]> {
  #list: FieldList = NO_FIELDS;
  /** What the spans in the list point into. */
  #text = '';
  /** False once fields come from a parser, which may have tolerated what cannot be sent. */
  #isChecked = true;
  /** What `serialize` gave, until the fields change. */
  #lines: string | undefined;
  #parser: SectionParser | undefined;

  static {
    Object.defineProperties(MessageHeaders.prototype, {
      [BRAND]: { value: true },
      // Private state does not show in `console.log`. Node, Bun and Deno all look for this symbol.
      [Symbol.for('nodejs.util.inspect.custom')]: { value: MessageHeaders.prototype.toJSON },
    });
  }

  /** The options are for `parse`, which tolerates nothing by default. */
  constructor(init?: MessageHeadersInit, options?: ParserOptions) {
    if (init instanceof FieldSection) this.#take(init);
    else if (init !== undefined) this.appendAll(init);
    if (options !== undefined) this.#parser = new SectionParser(options);
  }

  /** The fields as a `MessageHeaders`: the same one if they already are, or else a copy. */
  static from(init: MessageHeadersInit | undefined): MessageHeaders {
    return init instanceof MessageHeaders ? init : new MessageHeaders(init);
  }

  /** Copies a Fetch `Headers`, with each Set-Cookie as a field of its own. */
  static fromFetch(headers: Headers): MessageHeaders {
    return new MessageHeaders(headers);
  }

  /** How many fields there are, repeats included. */
  get size(): number {
    return this.#list.length >> 1;
  }

  /** The value of a field, with repeats joined by `, `. Use `getAll` for Set-Cookie. */
  get(name: string): string | undefined {
    return joinValues(this.#list, this.#text, name);
  }

  /** The value of each field of this name. */
  getAll(name: string): string[] {
    const values: string[] = [];
    for (let at = this.#find(name, 0); at >= 0; at = this.#find(name, at + 2)) {
      values.push(this.#textAt(at + 1));
    }
    return values;
  }

  /** Whether there is a field of this name. */
  has(name: string): boolean {
    return this.#find(name, 0) >= 0;
  }

  /** Replaces every field of this name with one, which takes the place of the first. */
  set(name: string, value: string | number): void {
    const at = this.#find(checkName(name), 0);
    const text = checkValue(name, value);
    if (at < 0) {
      this.#push(name, text);
      return;
    }
    this.#list[at] = name;
    this.#list[at + 1] = text;
    this.#remove(name, at + 2);
  }

  /** Adds a field at the end. */
  append(name: string, value: string | number): void {
    this.#push(checkName(name), checkValue(name, value));
  }

  /** Adds fields at the end. Those of another `MessageHeaders` are checked when they are written. */
  appendAll(init: MessageHeadersInit): void {
    if (typeof init !== 'object' || init === null) {
      throw new TypeError('Headers must be an object or a list of [name, value] pairs');
    }
    if (#list in init && this.#list.length === 0) {
      this.#list = init.#list.slice();
      this.#lines = undefined;
      this.#text = init.#text;
      this.#isChecked = init.#isChecked;
    } else if (Symbol.iterator in init) {
      if (BRAND in init) this.#appendUnchecked([...(init as Iterable<[string, string]>)]);
      else for (const pair of init) this.#appendPair(pair);
    } else {
      for (const name of Object.keys(init)) {
        const value = init[name];
        if (Array.isArray(value)) for (const each of value) this.append(name, each);
        else if (value !== undefined) this.append(name, value as string | number);
      }
    }
  }

  /** A copy with only the fields whose name passes a test. */
  filter(keep: (name: string) => boolean): MessageHeaders {
    const copy = new MessageHeaders();
    copy.#list = this.#kept(keep, 0);
    copy.#text = this.#text;
    copy.#isChecked = this.#isChecked;
    return copy;
  }

  /** Removes every field of this name, and returns whether there was one. */
  delete(name: string): boolean {
    const at = this.#find(name, 0);
    if (at >= 0) this.#remove(name, at);
    return at >= 0;
  }

  /** The members of a comma-separated field, as written. A comma in quotes does not separate. */
  tokens(name: string): string[] {
    const tokens: string[] = [];
    for (let at = this.#find(name, 0); at >= 0; at = this.#find(name, at + 2)) {
      for (const member of splitList(this.#textAt(at + 1))) if (member !== '') tokens.push(member);
    }
    return tokens;
  }

  /** Whether a comma-separated field has this member, in any letter case. */
  hasToken(name: string, token: string): boolean {
    for (let at = this.#find(name, 0); at >= 0; at = this.#find(name, at + 2)) {
      for (const member of splitList(this.#textAt(at + 1))) {
        if (member !== '' && equalsIgnoringCase(member, token)) return true;
      }
    }
    return false;
  }

  /** Calls a function for each field, in order. As in Fetch, the value comes first. */
  forEach(callback: (value: string, name: string) => void): void {
    const list = this.#list;
    const text = this.#text;
    for (let at = 0; at < list.length; at += 2) {
      callback(entryText(list[at + 1], text), entryText(list[at], text));
    }
  }

  /** Gives `[name, value]` for each field, in order. */
  [Symbol.iterator](): IterableIterator<[string, string]> {
    return new FieldIterator(this.#list, this.#text);
  }

  /** The `[name, value]` pairs, which is how `JSON.stringify` shows them. */
  toJSON(): [string, string][] {
    return [...this];
  }

  /** Copies the fields to a Fetch `Headers`, which keeps each Set-Cookie apart. */
  toFetch(): Headers {
    const headers = new Headers();
    for (const [name, value] of this) headers.append(name, value);
    return headers;
  }

  /**
   * Reads the next piece of a header block; a string is taken as UTF-8. The fields are appended
   * when the blank line has come. A call after that starts on another block.
   */
  parse(piece: Uint8Array | string): ParseResult {
    this.#parser ??= new SectionParser();
    return this.#parser.parse(piece, (section) => this.#appendUnchecked(section));
  }

  /** The field lines as they are sent, one character to one byte, without the closing blank line. */
  serialize(options?: GenerateOptions): string {
    const lineLimit = options?.lineLimit;
    if (lineLimit !== undefined) return serializeFolded(this, lineLimit);
    this.#lines ??= serialize(this.#list, this.#text, this.#isChecked);
    return this.#lines;
  }

  /** The fields as bytes, with the closing blank line. */
  generate(options?: GenerateOptions): Uint8Array<ArrayBuffer> {
    return encodeLatin1(`${this.serialize(options)}\r\n`);
  }

  #take(section: FieldSection): void {
    this.#list = section.list;
    this.#text = section.text;
    this.#isChecked = false;
    section.list = NO_FIELDS;
  }

  #appendPair(pair: readonly [string, string | number]): void {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw new TypeError('Each header in a list must be a [name, value] pair');
    }
    this.append(pair[0], pair[1]);
  }

  #appendUnchecked(fields: Iterable<[string, string]>): void {
    for (const [name, value] of fields) this.#push(name, value);
    this.#isChecked = false;
  }

  #remove(name: string, from: number): void {
    this.#lines = undefined;
    this.#list = this.#kept((other) => !equalsIgnoringCase(other, name), from);
  }

  #push(name: string, value: string): void {
    this.#lines = undefined;
    if (this.#list === NO_FIELDS) this.#list = [name, value];
    else this.#list.push(name, value);
  }

  #find(name: string, from: number): number {
    return findField(this.#list, this.#text, name, from);
  }

  #textAt(index: number): string {
    return entryText(this.#list[index], this.#text);
  }

  /** Filters into a new list, so that a loop over the fields can delete as it goes. */
  #kept(keep: (name: string) => boolean, from: number): FieldList {
    const list = this.#list;
    const kept = list.slice();
    let length = from;
    for (let at = from; at < list.length; at += 2) {
      if (!keep(entryText(list[at], this.#text))) continue;
      kept[length++] = list[at];
      kept[length++] = list[at + 1];
    }
    // Setting `length` is a call into the engine's runtime, which costs more than a few of these.
    while (kept.length > length) kept.pop();
    return kept;
  }
}
