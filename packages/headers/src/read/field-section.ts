import { entryText, FieldIterator, type FieldList, NO_FIELDS } from '../fields/field-list.js';
import { type FramingField, isFramingName } from '../rules/framing.js';
import type { PlainLines } from '../scan/plain-lines.js';
import { lineStart, type Span, spanLength, spanStart } from '../scan/span.js';
import type { FieldLine, FieldValue } from './field-line.js';

/** Where a field is in the input. */
export interface FieldPlace {
  readonly nameStart: number;
  valueStart: number;
  valueEnd: number;
}

const CRLF_SIZE = 2;

/**
 * The fields of one header or trailer section. Give it to `new MessageHeaders`, which takes the
 * fields out of it with no copy.
 */
export class FieldSection implements Iterable<[string, string]> {
  /** Its Content-Length and Transfer-Encoding fields, if it has any. */
  framingFields: FramingField[] | undefined;
  /** Whether its blank line has come. */
  isComplete = false;
  /** The first run of plain lines. After `scanHead`, it begins with the start line. */
  text = '';
  /** The length of that start line, without its CRLF; or 0. */
  readonly startLineLength: number;
  /** @internal Where the fields start in the input. */
  readonly offset: number;
  /** @internal Spans of `text`, then any other field as strings. */
  list: FieldList = NO_FIELDS;
  /** @internal Whether the last line was a field, so that a folded line can go on with it. */
  mayFold = false;
  #textOffset = 0;
  /** For each field that is held as strings, by its number. */
  #places: FieldPlace[] | undefined;

  /** @internal */
  constructor(offset: number, startLineLength: number) {
    this.startLineLength = startLineLength;
    this.offset = startLineLength === 0 ? offset : offset + startLineLength + CRLF_SIZE;
  }

  /** How many fields there are. */
  get size(): number {
    return this.list.length >> 1;
  }

  /** Gives `[name, value]` for each field, in order. */
  [Symbol.iterator](): IterableIterator<[string, string]> {
    return new FieldIterator(this.list, this.text);
  }

  /** @internal Adds the lines of the last scan, which are at `offset` in the input. */
  addScanned(lines: PlainLines, offset: number, isComplete: boolean): void {
    const spans = lines.spans();
    const text = lines.text();
    this.isComplete = isComplete;
    this.mayFold ||= spans.length > 0;
    if (this.list.length > 0) {
      this.#addAsStrings(spans, text, offset);
      return;
    }
    this.list = spans;
    this.text = text;
    this.#textOffset = offset;
    if (lines.mayFrame) this.#findFraming(spans, text, offset);
  }

  /** @internal Adds a field whose line starts at `nameStart`. */
  add({ name, value, valueOffset }: FieldLine, nameStart: number): void {
    this.#places ??= [];
    this.#places[this.size] = {
      nameStart,
      valueStart: valueOffset,
      valueEnd: valueOffset + value.length,
    };
    if (this.list === NO_FIELDS) this.list = [];
    this.list.push(name, value);
    if (isFramingName(name)) this.#addFramingField({ name, value, offset: valueOffset });
  }

  /** @internal Adds a folded line to the value of the last field. */
  extendLast({ value, valueOffset }: FieldValue): void {
    if (value === '') return;
    const last = this.size - 1;
    const place = this.placeOf(last);
    const before = entryText(this.list[2 * last + 1], this.text);
    this.list[2 * last + 1] = before === '' ? value : `${before} ${value}`;
    if (before === '') place.valueStart = valueOffset;
    place.valueEnd = valueOffset + value.length;
    this.#places ??= [];
    this.#places[last] = place;
  }

  /** @internal The name of the field with this number. */
  nameOf(index: number): string {
    return entryText(this.list[2 * index], this.text);
  }

  /** @internal Where the field with this number is. */
  placeOf(index: number): FieldPlace {
    const { list } = this;
    const value = list[2 * index + 1];
    if (typeof value === 'string') return (this.#places as FieldPlace[])[index];
    const valueStart = this.#textOffset + spanStart(value);
    return {
      nameStart: this.#textOffset + lineStart(list[2 * index] as Span, value, this.text),
      valueStart,
      valueEnd: valueStart + spanLength(value),
    };
  }

  #addAsStrings(spans: Span[], text: string, offset: number): void {
    for (let at = 0; at < spans.length; at += 2) {
      const [name, value] = [spans[at], spans[at + 1]];
      const valueOffset = offset + spanStart(value);
      const field = { name: entryText(name, text), value: entryText(value, text), valueOffset };
      this.add(field, offset + lineStart(name, value, text));
    }
  }

  #findFraming(spans: Span[], text: string, offset: number): void {
    for (let at = 0; at < spans.length; at += 2) {
      if (!isFramingName(spans[at], text)) continue;
      this.#addFramingField({
        name: entryText(spans[at], text),
        value: entryText(spans[at + 1], text),
        offset: offset + spanStart(spans[at + 1]),
      });
    }
  }

  #addFramingField(field: FramingField): void {
    if (this.framingFields === undefined) this.framingFields = [field];
    else this.framingFields.push(field);
  }
}
