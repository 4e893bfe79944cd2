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
/** One number, in text that cannot be taken for more of it: `+2`, `2.0`, `2 bytes`, `2; a=b`. */
const DRESSED_LENGTH = /^\+?(\d+)(?:\.0+|[ \t]*;.*|(?!x)\D*)$/i;
/** Too large to count, but about 64 bits: how some servers say that a stream has no end. */
const ENDLESS_LENGTH = /^[1-9]\d{15,19}$/;

/** Whether a name, or an entry of a list, is Content-Length or Transfer-Encoding. */
export function isFramingName(entry: Entry, text = ''): boolean {
  const length = entryLength(entry);
  if (length === CONTENT_LENGTH.length) return isNamed(entry, text, CONTENT_LENGTH);
  return length === TRANSFER_ENCODING.length && isNamed(entry, text, TRANSFER_ENCODING);
}

/** What the framing fields of one head say, and the judgements that more than one parser makes. */
export class Framing {
  /** The value of Content-Length, if there is one. One that is tolerated as endless is `Infinity`. */
  length: number | undefined;
  /** Where that value starts in the input. */
  lengthOffset = 0;
  /** The last transfer coding, if there is any. It is `identity` if none changes the body. */
  coding: 'chunked' | 'identity' | 'other' | undefined;
  /** Where the value of the last Transfer-Encoding starts in the input. */
  codingOffset = 0;

  /** Judges a head that has both fields (RFC 9112, section 6.3, rule 3). Others pass. */
  judgeBothFields(context: ParseContext): void {
    if (this.length === undefined || this.coding === undefined) return;
    const tolerance = this.coding === 'chunked' ? 'lengthWithChunked' : 'identityCoding';
    context.tolerate(
      this.coding === 'other' ? undefined : context.inResponse(tolerance),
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
  const isChunked = fields.length > 1 && endsInChunked(fields);
  let hasChunked = false;
  for (const { name, value, offset } of fields) {
    if (name.length === CONTENT_LENGTH.length) {
      const length = parseLength(value);
      for (const each of length >= 0 ? [length] : readOddLength(value, offset, context)) {
        if (framing.length !== undefined)
          judgeRepeat(framing.length, each, isChunked, offset, context);
        framing.length = each;
        framing.lengthOffset = offset;
      }
      continue;
    }
    framing.codingOffset = offset;
    for (const member of value === 'chunked' ? [value] : splitList(value)) {
      const coding = classifyCoding(member, framing.coding, offset, context);
      if (coding === 'chunked' && hasChunked) {
        // Senders name it twice and chunk once. With a coding in between, they may mean it.
        const tolerance =
          framing.coding === coding ? context.inResponse('repeatedChunked') : undefined;
        context.tolerate(tolerance, 'InvalidTransferEncoding', 'The body is chunked twice', offset);
      }
      hasChunked ||= coding === 'chunked';
      framing.coding = coding ?? framing.coding;
    }
  }
  return framing;
}

/** A look ahead, since lengths that differ do no harm where chunks overrule them. */
function endsInChunked(fields: readonly FramingField[]): boolean {
  const last = fields.findLast(({ name }) => name.length === TRANSFER_ENCODING.length);
  return /(?:^|, *)chunked$/i.test(last?.value ?? '');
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

/** The lengths in a value that is not one plain number. */
function readOddLength(value: string, offset: number, context: ParseContext): number[] {
  const lengths = splitList(value).map(parseLength);
  if (!lengths.includes(-1)) return lengths;
  const length = parseLength(DRESSED_LENGTH.exec(value)?.[1] ?? '');
  context.tolerate(
    length >= 0 || ENDLESS_LENGTH.test(value) ? context.inResponse('oddContentLength') : undefined,
    'InvalidContentLength',
    `Content-Length must be digits, up to 2^53 - 1, but is ${quote(value)}`,
    offset,
  );
  return [length >= 0 ? length : Infinity];
}

function judgeRepeat(
  before: number,
  length: number,
  isChunked: boolean,
  offset: number,
  context: ParseContext,
): void {
  const ifDifferent = isChunked ? context.inResponse('unusedFraming') : undefined;
  context.tolerate(
    before === length ? 'duplicateContentLength' : ifDifferent,
    'AmbiguousBodyLength',
    `Content-Length is given twice, as ${before} and ${length}`,
    offset,
  );
}

/** What the codings come to with one more member, or `undefined` for an empty one that is skipped. */
function classifyCoding(
  member: string,
  before: Framing['coding'],
  offset: number,
  context: ParseContext,
): Framing['coding'] {
  if (member === 'chunked' || equalsIgnoringCase(member, 'chunked')) return 'chunked';
  if (/^(?:identity|none)$/i.test(member) && (before ?? 'identity') === 'identity')
    return 'identity';
  // Parsers disagree on whether an empty member, or chunked with a parameter, is still chunked.
  if (CODING.test(member) && !/^chunked[ \t]*;/i.test(member)) return 'other';
  const tolerance = member === '' ? context.inResponse('emptyCoding') : undefined;
  const message = `${quote(member)} is no transfer coding`;
  context.tolerate(tolerance, 'InvalidTransferEncoding', message, offset);
  return undefined;
}
