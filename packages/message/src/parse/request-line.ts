// request-line = method SP request-target SP HTTP-version (RFC 9112, section 3)
import { HttpError } from '@x/headers';
import { type Line, type ParseContext, quote, TOKEN } from '@x/headers/reader';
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
  protocol: 'HTTP',
  tooLong: 'RequestLineTooLong',
  badFirstByte: 'InvalidMethod',
  badProtocol: 'RequestLineProtocol',
  spacedOut: /^ *[^ ]+ +[^ ].* (?:HTTP|RTSP)\/1\.\d *$/s,
};

// The usual targets in origin, absolute and authority form. Whatever these match is sound.
const PATH = '/[!"$-~]*';
const HOST = '[\\w.-]+';
const PORT = ':[1-5]?\\d{1,4}';
const TARGET = `(?:${PATH}|https?://${HOST}(?:${PORT})?${PATH}|${HOST}${PORT})`;
/** Matches the usual targets, which are sound and ASCII. */
export const USUAL_TARGET: RegExp = new RegExp(`^${TARGET}$`);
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
export function parseRequestLine(
  text: string,
  offset: number,
  context: ParseContext,
  kind: StartLineKind,
): RequestLine {
  const line = { text, offset };
  const high = text.search(NON_ASCII);
  const isUtf8 = high < 0 || fromUtf8(text) !== undefined;
  if (!isUtf8) {
    const tolerance = /^ *[!-~]+ +[!-~]/.test(text) ? 'latin1Target' : undefined;
    const message = 'The request line is not UTF-8';
    context.tolerate(tolerance, 'RequestLineNotValidText', message, offset + high);
  }

  let methodStart = 0;
  if (text.charCodeAt(0) === SPACE) {
    methodStart = skipExtraSpaces(line, 0, 'RequestLineNoMethodOrExtraWhitespace', kind, context);
  }
  const methodEnd = methodStart + methodLength(text.slice(methodStart));
  if (text.charCodeAt(methodEnd) !== SPACE) throw methodError(text, methodEnd, offset, context);

  let targetStart = methodEnd + 1;
  if (text.charCodeAt(targetStart) === SPACE) {
    const code = 'RequestLineNoTargetOrExtraWhitespace';
    targetStart = skipExtraSpaces(line, targetStart, code, kind, context);
  }
  const targetEnd = findTargetEnd(line, targetStart, kind, context);
  const version = targetEnd < text.length ? parseEnding(line, targetEnd + 1, kind, context) : '1.0';
  const target = text.slice(targetStart, targetEnd);
  const rawTarget = isUtf8 ? (fromUtf8(target) as string) : target;
  // What has been tolerated is checked as a byte that only a path or a query may hold.
  const checked = rawTarget.replace(isUtf8 ? / /g : /[ \x80-\xff]/g, '|');
  judgeTarget(checked, offset + targetStart, context);
  if (isUtf8 && high >= 0) {
    const message = 'The request target holds UTF-8 that is not percent-encoded';
    context.tolerate('utf8Target', 'RequestTargetUriInvalid', message, offset + high);
  }
  return { method: text.slice(methodStart, methodEnd), rawTarget, version };
}

type PlacedText = Pick<Line, 'text' | 'offset'>;

function findTargetEnd(
  { text, offset }: PlacedText,
  start: number,
  { protocol }: StartLineKind,
  context: ParseContext,
): number {
  const space = text.indexOf(' ', start);
  if (space < 0) {
    const tolerance = /^(?:\w+:\/)?\//.test(text.slice(start)) ? 'missingVersion' : undefined;
    const message = 'The request line has no space and version after its target';
    context.tolerate(tolerance, 'RequestLineNoTargetDelimiter', message, offset + text.length);
    return text.length;
  }
  const versionAt = text.lastIndexOf(` ${protocol}/`);
  let end = versionAt;
  while (text[end - 1] === ' ') end--;
  if (end <= space) return space;
  // With two versions, a parser that stops at the first would read another request.
  const tolerance =
    text.indexOf(` ${protocol}/`, space) === versionAt ? 'spaceInTarget' : undefined;
  const message = 'The request target holds a space; write it as %20';
  context.tolerate(tolerance, 'RequestLineProtocol', message, offset + space);
  return end;
}

function judgeTarget(target: string, offset: number, context: ParseContext): void {
  const mark = target.indexOf('#');
  checkTarget(mark > 0 ? target.slice(0, mark) : target, offset);
  if (mark < 0) return;
  const at = offset + toUtf8(target.slice(0, mark)).length;
  const message = 'A request target cannot have a fragment';
  context.tolerate('fragmentInTarget', 'RequestTargetUriInvalid', message, at);
  checkTarget(target.slice(mark).replaceAll('#', '/'), at);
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
  line: PlacedText,
  from: number,
  kind: StartLineKind,
  context: ParseContext,
): HttpVersion {
  const { text, offset } = line;
  const code = 'RequestLineProtocol';
  const start = text[from] === ' ' ? skipExtraSpaces(line, from, code, kind, context) : from;
  const space = text.indexOf(' ', start);
  const protocol = text.slice(start, space < 0 ? text.length : space);
  const version = parseVersion(protocol, offset + start, kind, context);
  if (space >= 0) skipExtraSpaces(line, space, code, kind, context);
  return version;
}
