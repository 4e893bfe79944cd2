// request-line = method SP request-target SP HTTP-version (RFC 9112, section 3)
import { HttpError } from '@x/headers';
import { type ParseContext, quote, TOKEN } from '@x/headers/reader';
import { parseRequestTarget, UriError } from '@x/uri';
import type { HttpVersion } from '../events.js';
import { fromUtf8, NON_ASCII, toUtf8 } from '../utf8.js';
import { SPACE } from './ascii.js';
import { parseVersion, type StartLineKind, skipExtraSpaces } from './start-line.js';

/** The parts of a request line. */
export interface RequestLine {
  readonly method: string;
  readonly rawTarget: string;
  readonly version: HttpVersion;
}

/** How a request line's faults are reported. */
export const REQUEST_LINE: StartLineKind = {
  name: 'request line',
  tooLong: 'RequestLineTooLong',
  badFirstByte: 'InvalidMethod',
  badProtocol: 'RequestLineProtocol',
  spacedOut: /^ *[^ ]+ +[^ ]+ +HTTP\/1\.\d *$/,
};

// The usual targets in origin, absolute and authority form. Whatever these match is sound.
const PATH = '/[!"$-~]*';
const HOST = '[\\w.-]+';
const PORT = ':[1-5]?\\d{1,4}';
const TARGET = `(?:${PATH}|https?://${HOST}(?:${PORT})?${PATH}|${HOST}${PORT})`;
const USUAL_TARGET = new RegExp(`^${TARGET}$`);
const USUAL_LINE = new RegExp(`^[A-Z]+ ${TARGET} HTTP/1\\.1\\r`);
const USUAL_ENDING = ' HTTP/1.1';
const LEADING_TOKEN = new RegExp(`^${TOKEN}`);

/**
 * Reads nearly every real line with one test, from a text that starts with `length` printable
 * characters and a CR. Whatever it accepts, `parseRequestLine` reads in the same way.
 */
export function readUsualRequestLine(text: string, length: number): RequestLine | undefined {
  if (!USUAL_LINE.test(text)) return undefined;
  let methodEnd = 1;
  while (text.charCodeAt(methodEnd) !== SPACE) methodEnd++;
  const rawTarget = text.slice(methodEnd + 1, length - USUAL_ENDING.length);
  return { method: text.slice(0, methodEnd), rawTarget, version: '1.1' };
}

/** Reads any request line, given as bytes, that is at `offset` in the input. */
export function parseRequestLine(text: string, offset: number, context: ParseContext): RequestLine {
  const isAscii = !NON_ASCII.test(text);
  if (!isAscii && fromUtf8(text) === undefined) {
    const at = offset + text.search(NON_ASCII);
    throw context.error('RequestLineNotValidText', 'The request line is not UTF-8', at);
  }

  let methodStart = 0;
  if (text.charCodeAt(0) === SPACE) {
    const code = 'RequestLineNoMethodOrExtraWhitespace';
    methodStart = skipExtraSpaces({ text, offset }, 0, code, REQUEST_LINE, context);
  }
  const methodEnd = methodStart + methodLength(text.slice(methodStart));
  if (text.charCodeAt(methodEnd) !== SPACE) throw methodError(text, methodEnd, offset, context);

  let targetStart = methodEnd + 1;
  if (text.charCodeAt(targetStart) === SPACE) {
    const code = 'RequestLineNoTargetOrExtraWhitespace';
    targetStart = skipExtraSpaces({ text, offset }, targetStart, code, REQUEST_LINE, context);
  }
  const targetEnd = text.indexOf(' ', targetStart);
  if (targetEnd < 0) {
    const message = 'The request line has no space and version after its target';
    throw context.error('RequestLineNoTargetDelimiter', message, offset + text.length);
  }

  const version = parseEnding(text, targetEnd + 1, offset, context);
  const target = text.slice(targetStart, targetEnd);
  const rawTarget = isAscii ? target : (fromUtf8(target) as string);
  checkTarget(rawTarget, offset + targetStart);
  if (!isAscii) {
    const at = offset + text.search(NON_ASCII);
    const message = 'The request target holds UTF-8 that is not percent-encoded';
    context.tolerate('utf8Target', 'RequestTargetUriInvalid', message, at);
  }
  return { method: text.slice(methodStart, methodEnd), rawTarget, version };
}

/** How much of the start of a text can be a method. */
export function methodLength(text: string): number {
  return LEADING_TOKEN.exec(text)?.[0].length ?? 0;
}

/** Throws unless this is a request target. `offset` is where it is in the input. */
export function checkTarget(target: string, offset: number): void {
  if (USUAL_TARGET.test(target)) return;
  try {
    parseRequestTarget(target);
  } catch (cause) {
    if (!(cause instanceof UriError)) throw cause;
    throw new HttpError('RequestTargetUriInvalid', `Bad request target: ${cause.message}`, {
      offset: offset + toUtf8(target.slice(0, cause.offset)).length,
      section: 'start-line',
      cause,
    });
  }
}

function methodError(text: string, at: number, offset: number, context: ParseContext): HttpError {
  if (text.includes(' ', at)) {
    return context.error('InvalidMethod', `A method cannot hold ${quote(text[at])}`, offset + at);
  }
  const message = 'The request line has no space after its method';
  return context.error('RequestLineNoMethodDelimiter', message, offset + text.length);
}

function parseEnding(
  text: string,
  from: number,
  offset: number,
  context: ParseContext,
): HttpVersion {
  const line = { text, offset };
  const code = 'RequestLineProtocol';
  const start =
    text[from] === ' ' ? skipExtraSpaces(line, from, code, REQUEST_LINE, context) : from;
  const space = text.indexOf(' ', start);
  if (space >= 0 && text.includes(' HTTP/', space)) {
    throw context.error(
      code,
      'The request target holds a space; write it as %20',
      offset + from - 1,
    );
  }
  const protocol = text.slice(start, space < 0 ? text.length : space);
  const version = parseVersion(protocol, offset + start, REQUEST_LINE, context);
  if (space >= 0) skipExtraSpaces(line, space, code, REQUEST_LINE, context);
  return version;
}
