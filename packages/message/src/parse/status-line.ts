// status-line = HTTP-version SP status-code SP [ reason-phrase ] (RFC 9112, section 4)
import { type ParseContext, quote } from '@x/headers/reader';
import type { HttpVersion } from '../events.js';
import { fromUtf8, NON_ASCII } from '../utf8.js';
import { SPACE } from './ascii.js';
import { parseVersion, type StartLineKind, skipExtraSpaces } from './start-line.js';

/** The parts of a status line. */
export interface StatusLine {
  readonly version: HttpVersion;
  readonly statusCode: number;
  readonly reasonPhrase: string;
}

/** How a status line's faults are reported. */
export const STATUS_LINE: StartLineKind = {
  name: 'status line',
  tooLong: 'StatusLineTooLong',
  badFirstByte: 'StatusLineProtocol',
  badProtocol: 'StatusLineProtocol',
  spacedOut: /^ *HTTP\/1\.\d +\d{3}(?: |$)/,
};

const CONTROL = /[\0-\x08\n-\x1f\x7f]/;
const USUAL_LINE = /^HTTP\/1\.[01] [1-9]\d\d /;
const ZERO = 0x30;
/** Where the parts of a usual line are. */
const MINOR_AT = 7;
const CODE_AT = 9;
const REASON_AT = 13;

/**
 * Reads nearly every real line with one test, from a text that starts with `length` printable
 * characters and a CR. Whatever it accepts, `parseStatusLine` reads in the same way.
 */
export function readUsualStatusLine(text: string, length: number): StatusLine | undefined {
  if (!USUAL_LINE.test(text)) return undefined;
  const digit = (at: number): number => text.charCodeAt(at) - ZERO;
  return {
    version: digit(MINOR_AT) === 0 ? '1.0' : '1.1',
    statusCode: 100 * digit(CODE_AT) + 10 * digit(CODE_AT + 1) + digit(CODE_AT + 2),
    reasonPhrase: text.slice(REASON_AT, length),
  };
}

/** Reads any status line, given as bytes, that is at `offset` in the input. */
export function parseStatusLine(text: string, offset: number, context: ParseContext): StatusLine {
  const start =
    text.charCodeAt(0) === SPACE
      ? skipExtraSpaces({ text, offset }, 0, 'StatusLineProtocol', STATUS_LINE, context)
      : 0;
  let codeStart = text.indexOf(' ', start) + 1;
  checkText(codeStart === 0 ? text : text.slice(0, codeStart), offset, context);
  if (codeStart === 0) {
    const message = 'The status line has no space after its version';
    throw context.error('StatusLineNoProtocolDelimiter', message, offset + text.length);
  }
  const version = parseVersion(
    text.slice(start, codeStart - 1),
    offset + start,
    STATUS_LINE,
    context,
  );
  if (text.charCodeAt(codeStart) === SPACE) {
    const line = { text, offset };
    codeStart = skipExtraSpaces(line, codeStart, 'InvalidStatusCode', STATUS_LINE, context);
  }

  const statusCode = parseStatusCode(text, codeStart, offset, context);
  let reasonStart = codeStart + 4;
  if (reasonStart > text.length) {
    const message = 'The status line has no space after its code';
    const at = offset + text.length;
    context.tolerate('missingReason', 'StatusLineNoStatusCodeDelimiter', message, at);
  }
  // A reason may start with a space, but in a line that is spaced out it is one more such space.
  if (codeStart > CODE_AT) while (text[reasonStart] === ' ') reasonStart++;
  const reasonPhrase = decodeReason(text.slice(reasonStart), offset + reasonStart, context);
  return { version, statusCode, reasonPhrase };
}

function checkText(text: string, offset: number, context: ParseContext): void {
  if (fromUtf8(text) !== undefined) return;
  const at = offset + text.search(NON_ASCII);
  throw context.error('StatusLineNotValidText', 'The status line is not UTF-8', at);
}

function parseStatusCode(
  text: string,
  from: number,
  offset: number,
  context: ParseContext,
): number {
  let code = 0;
  let end = from;
  for (; end < text.length && text.charCodeAt(end) !== SPACE; end++) {
    const digit = text.charCodeAt(end) - ZERO;
    code = digit >= 0 && digit <= 9 ? code * 10 + digit : Number.NaN;
  }
  if (end - from === 3 && code >= 100) return code;
  const found = text.slice(from, end);
  checkText(found, offset + from, context);
  throw context.error(
    code > 999 ? 'StatusCodeOutOfRange' : 'InvalidStatusCode',
    `A status code is three digits, from 100 to 999, but this is ${quote(found)}`,
    offset + from,
  );
}

function decodeReason(bytes: string, offset: number, context: ParseContext): string {
  const control = bytes.search(CONTROL);
  if (control >= 0) {
    const message = `The reason phrase holds the control character ${quote(bytes[control])}`;
    throw context.error('InvalidReasonPhrase', message, offset + control);
  }
  const text = fromUtf8(bytes);
  if (text !== undefined) return text;
  const at = offset + bytes.search(NON_ASCII);
  context.tolerate('latin1Reason', 'StatusLineNotValidText', 'The reason phrase is not UTF-8', at);
  return bytes;
}
