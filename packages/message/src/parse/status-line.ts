// status-line = HTTP-version SP status-code SP [ reason-phrase ] (RFC 9112, section 4)
import { type ParseContext, quote } from '@x/headers/reader';
import type { HttpVersion } from '../events.js';
import { fromUtf8, NON_ASCII } from '../utf8.js';
import { SPACE } from './ascii.js';
import { causeOf, parseVersion, type StartLineKind, skipExtraSpaces } from './start-line.js';

/** The parts of a status line. */
export interface StatusLine {
  readonly version: HttpVersion;
  readonly statusCode: number;
  readonly reasonPhrase: string;
}

/** How a status line's faults are reported. */
export const STATUS_LINE: StartLineKind = {
  name: 'status line',
  protocol: 'HTTP',
  tooLong: 'StatusLineTooLong',
  badFirstByte: 'StatusLineProtocol',
  badProtocol: 'StatusLineProtocol',
  spacedOut: /^ *(?:(?:HTTP|RTSP)\/[\d.]+|ICY) +\d{3}(?!\d)/i,
};

const CONTROLS = /[\0-\x08\n-\x1f\x7f]/g;
const USUAL_LINE = /^HTTP\/1\.[01] [1-9]\d\d /;
/** Versions that other clients take for HTTP/1.x, on a connection that can be nothing else. */
const ODD_VERSION = /^HTTP\/ ?[12](?:\.\d)?(?= )/i;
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
export function parseStatusLine(
  text: string,
  offset: number,
  context: ParseContext,
  kind: StartLineKind,
): StatusLine {
  const line = { text, offset };
  const start =
    text.charCodeAt(0) === SPACE
      ? skipExtraSpaces(line, 0, 'StatusLineProtocol', kind, context)
      : 0;
  const odd = kind.protocol === 'HTTP' ? ODD_VERSION.exec(text.slice(start))?.[0] : undefined;
  const versionEnd = text.indexOf(' ', start + (odd?.length ?? 0));
  checkText(versionEnd < 0 ? text : text.slice(0, versionEnd), offset, context);
  if (versionEnd < 0) {
    const message = `The status line has no space after its version${causeOf(text, kind)}`;
    throw context.error('StatusLineNoProtocolDelimiter', message, offset + text.length);
  }
  const name = text.slice(start, versionEnd);
  const tolerance = name === 'ICY' ? 'icyStatus' : odd === undefined ? undefined : 'oddVersion';
  const version = parseVersion(name, offset + start, kind, context, tolerance);
  let codeStart = versionEnd + 1;
  if (text.charCodeAt(codeStart) === SPACE) {
    codeStart = skipExtraSpaces(line, codeStart, 'InvalidStatusCode', kind, context);
  }

  const statusCode = parseStatusCode(text, codeStart, offset, context);
  let reasonStart = codeStart + 3;
  if (reasonStart === text.length) {
    const message = 'The status line has no space after its code';
    const at = offset + text.length;
    context.tolerate('missingReason', 'StatusLineNoStatusCodeDelimiter', message, at);
  }
  if (text[reasonStart] === ' ' || text[reasonStart] === '\t') reasonStart++;
  // A reason may start with a space, but in a line that is spaced out it is one more such space.
  if (codeStart > name.length + 1) while (text[reasonStart] === ' ') reasonStart++;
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
  const [found] = text.slice(from).split(' ', 1);
  const isCode = /^[1-9]\d\d(?!\d)/.test(found);
  if (!isCode || found.length > 3) {
    checkText(found, offset + from, context);
    const tolerance = found[3] === '\r' ? 'bareCr' : 'textAfterStatusCode';
    context.tolerate(
      isCode ? tolerance : undefined,
      /^0*[1-9]\d{3,}$/.test(found) ? 'StatusCodeOutOfRange' : 'InvalidStatusCode',
      `A status code is three digits, from 100 to 999, but this is ${quote(found)}`,
      offset + from,
    );
  }
  return Number(found.slice(0, 3));
}

function decodeReason(given: string, offset: number, context: ParseContext): string {
  const bytes = given.replace(CONTROLS, (control, at: number) => {
    const tolerance = control === '\r' ? 'bareCr' : 'controlInReason';
    const message = `The reason phrase holds the control character ${quote(control)}`;
    context.tolerate(
      control === '\0' ? undefined : tolerance,
      'InvalidReasonPhrase',
      message,
      offset + at,
    );
    return ' ';
  });
  const text = fromUtf8(bytes);
  if (text === undefined) {
    const at = offset + bytes.search(NON_ASCII);
    context.tolerate(
      'latin1Reason',
      'StatusLineNotValidText',
      'The reason phrase is not UTF-8',
      at,
    );
  }
  const reason = text ?? bytes;
  return bytes === given ? reason : reason.trimEnd();
}
