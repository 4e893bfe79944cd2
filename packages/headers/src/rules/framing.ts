// What Content-Length and Transfer-Encoding say, before a message's kind is taken into account.

import { type Entry, entryLength, isNamed } from '../fields/field-list.js';
import type { ParseContext } from '../read/parse-context.js';
import { quote } from '../text/quote.js';
import { equalsIgnoringCase, QUOTED_STRING, splitList, TOKEN } from '../text/syntax.js';

/** How the end of a body is found. Only a response is ever read until `close`. */
export type BodyLength =
  | { readonly kind: 'none' }
  | { readonly kind: 'fixed'; readonly length: number }
  | { readonly kind: 'chunked' }
  | { readonly kind: 'close' };

/** A Content-Length or Transfer-Encoding field. */
export interface FramingField {
  readonly name: string;
  readonly value: string;
  /** Where the value starts in the input. */
  readonly offset: number;
}

const CONTENT_LENGTH = 'content-length';
const TRANSFER_ENCODING = 'transfer-encoding';
const CODING = new RegExp(
  `^${TOKEN}(?:[ \\t]*;[ \\t]*${TOKEN}[ \\t]*=[ \\t]*(?:${TOKEN}|${QUOTED_STRING}))*$`,
);

/** Whether a name, or an entry of a list, is Content-Length or Transfer-Encoding. */
export function isFramingName(entry: Entry, text = ''): boolean {
  const length = entryLength(entry);
  if (length === CONTENT_LENGTH.length) return isNamed(entry, text, CONTENT_LENGTH);
  return length === TRANSFER_ENCODING.length && isNamed(entry, text, TRANSFER_ENCODING);
}

/** What the framing fields of one head say, and the judgements that more than one parser makes. */
export class Framing {
  /** The value of Content-Length, if there is one. */
  length: number | undefined;
  /** Where that value starts in the input. */
  lengthOffset = 0;
  /** The last transfer coding, if there is any. */
  coding: 'chunked' | 'other' | undefined;
  /** Where the value of the last Transfer-Encoding starts in the input. */
  codingOffset = 0;

  /** Judges a head that has both fields (RFC 9112, section 6.3, rule 3). Others pass. */
  judgeBothFields(isTolerable: boolean, context: ParseContext): void {
    if (this.length === undefined || this.coding === undefined) return;
    context.tolerate(
      isTolerable && this.coding === 'chunked' ? 'lengthWithChunked' : undefined,
      'AmbiguousBodyLength',
      'There is both a Content-Length and a Transfer-Encoding',
      Math.max(this.lengthOffset, this.codingOffset),
    );
  }

  /** Throws unless the transfer codings end in chunked (RFC 9112, section 6.3, rule 4). */
  requireChunked(context: ParseContext): void {
    if (this.coding === 'chunked') return;
    const message = 'Transfer-Encoding does not end in chunked, so the body has no known end';
    throw context.error('InvalidTransferEncoding', message, this.codingOffset);
  }
}

/** Reads the framing fields of a head, and throws if one is damaged or two lengths differ. */
export function readFraming(fields: readonly FramingField[], context: ParseContext): Framing {
  const framing = new Framing();
  let timesChunked = 0;
  for (const { name, value, offset } of fields) {
    if (name.length === CONTENT_LENGTH.length) {
      const length = parseLength(value);
      if (length >= 0) addLength(framing, length, offset, context);
      else addLengthList(framing, value, offset, context);
      continue;
    }
    framing.codingOffset = offset;
    for (const coding of value === 'chunked' ? [value] : splitList(value)) {
      framing.coding = classifyCoding(coding, offset, context);
      if (framing.coding === 'chunked' && ++timesChunked > 1) {
        throw context.error('InvalidTransferEncoding', 'The body is chunked twice', offset);
      }
    }
  }
  return framing;
}

/** The number that the digits spell, or -1. */
function parseLength(text: string): number {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return -1;
    length = length * 10 + digit;
  }
  return text.length > 0 && length <= Number.MAX_SAFE_INTEGER ? length : -1;
}

function addLengthList(
  framing: Framing,
  value: string,
  offset: number,
  context: ParseContext,
): void {
  const lengths = splitList(value).map(parseLength);
  if (lengths.includes(-1)) {
    const message = `Content-Length must be digits, up to 2^53 - 1, but is ${quote(value)}`;
    throw context.error('InvalidContentLength', message, offset);
  }
  for (const length of lengths) addLength(framing, length, offset, context);
}

function addLength(framing: Framing, length: number, offset: number, context: ParseContext): void {
  if (framing.length !== undefined) {
    context.tolerate(
      framing.length === length ? 'duplicateContentLength' : undefined,
      'AmbiguousBodyLength',
      `Content-Length is given twice, as ${framing.length} and ${length}`,
      offset,
    );
  }
  framing.length = length;
  framing.lengthOffset = offset;
}

function classifyCoding(
  coding: string,
  offset: number,
  context: ParseContext,
): 'chunked' | 'other' {
  if (coding === 'chunked' || equalsIgnoringCase(coding, 'chunked')) return 'chunked';
  // Parsers disagree on whether an empty member, or chunked with a parameter, is still chunked.
  if (CODING.test(coding) && !/^chunked[ \t]*;/i.test(coding)) return 'other';
  throw context.error('InvalidTransferEncoding', `${quote(coding)} is no transfer coding`, offset);
}
