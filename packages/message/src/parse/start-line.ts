// What request lines and status lines share.
import type { HttpErrorCode, Tolerance } from '@x/headers';
import { type Line, type ParseContext, quote, type ReceiveBuffer } from '@x/headers/reader';
import type { HttpVersion, Protocol } from '../events.js';
import { CR, LF, SPACE } from './ascii.js';

/** How the faults that both kinds of start line can have are reported. */
export interface StartLineKind {
  readonly name: string;
  readonly protocol: Protocol;
  readonly tooLong: HttpErrorCode;
  readonly badFirstByte: HttpErrorCode;
  readonly badProtocol: HttpErrorCode;
  /** Matches the lines that are sound but for runs of spaces. */
  readonly spacedOut: RegExp;
}

const TLS_HANDSHAKE = 0x16;
/** `$`, which starts a frame of media between RTSP messages (RFC 2326, section 10.12). */
const INTERLEAVED = 0x24;

/**
 * Consumes the start line, and the blank lines before it (RFC 9112, section 2.2), if it has come
 * in. `endOffset` is where its limit is reached.
 */
export function takeStartLine(
  input: ReceiveBuffer,
  endOffset: number,
  kind: StartLineKind,
  context: ParseContext,
): Line | undefined {
  while (input.start < input.end) {
    const first = input.bytes[input.start];
    // A binary protocol may never send a line end, so do not wait for one.
    const isFrame = first === INTERLEAVED && kind.protocol === 'RTSP';
    if (isFrame || (first < SPACE && first !== CR && first !== LF)) {
      const like = isFrame ? 'an interleaved frame' : first === TLS_HANDSHAKE && 'a TLS handshake';
      const hint = like ? `, as ${like} does` : '';
      const message = `The ${kind.name} starts with ${quote(String.fromCharCode(first))}${hint}`;
      throw context.error(kind.badFirstByte, message, input.offset);
    }
    const room = endOffset - input.offset;
    const line = input.takeLine(room);
    if (line === undefined) {
      if (input.end - input.start <= room) break;
      const limit = context.limits.maxStartLineSize;
      const message = `The ${kind.name} is longer than ${limit} bytes (maxStartLineSize)`;
      throw context.error(kind.tooLong, message, endOffset);
    }
    if (line.text !== '') return line;
    if (line.hasBareLf) context.tolerateBareLf(line.offset);
  }
  return undefined;
}

/** Judges the spaces that start at `from`, where none should be, and returns where they end. */
export function skipExtraSpaces(
  line: Pick<Line, 'text' | 'offset'>,
  from: number,
  code: HttpErrorCode,
  kind: StartLineKind,
  context: ParseContext,
): number {
  const tolerance = kind.spacedOut.test(line.text) ? 'extraSpaces' : undefined;
  context.tolerate(tolerance, code, `The ${kind.name} has a space too many`, line.offset + from);
  let at = from;
  while (line.text[at] === ' ') at++;
  return at;
}

/** Reads a version (RFC 9112, section 2.3) at `offset`. `tolerance` accepts it if it is not sound. */
export function parseVersion(
  text: string,
  offset: number,
  kind: StartLineKind,
  context: ParseContext,
  tolerance?: Tolerance,
): HttpVersion {
  const isHttp = kind.protocol === 'HTTP';
  if (!(isHttp ? /^HTTP\/1\.\d$/.test(text) : text === 'RTSP/1.0')) {
    // Anything else may be part of a target, and so of a secret.
    const found = /^(?:[a-z]+\/ ?[\d.]+|ICY)$/i.test(text) ? quote(text) : 'something else';
    const status = /^HTTP\/[02-9](\.\d)?$/.test(text) ? 505 : 400;
    const expected = isHttp ? 'HTTP/1.0 or HTTP/1.1' : 'RTSP/1.0';
    const hint = text === 'RTSP/1.0' ? "; protocol: 'RTSP' reads it" : causeOf(text, kind);
    const message = `Expected ${expected} in the ${kind.name}, but found ${found}${hint}`;
    context.tolerate(tolerance, kind.badProtocol, message, offset, status);
  }
  return /1\.0$|^ICY/.test(text) ? '1.0' : '1.1';
}

/** What a start line that cannot be read gives away, as the last words of an error's message. */
export function causeOf(text: string, kind: StartLineKind): string {
  if (text.startsWith('\xef\xbb\xbf')) return '; it starts with a byte order mark';
  if (/\r[^\n]/.test(text)) return '; a line ends in CR alone';
  const isResponse = kind.badProtocol === 'StatusLineProtocol';
  const start = text.trimStart().slice(0, 3).toUpperCase();
  const mayBeVersion = ['HTT', 'RTS', 'ICY'].some((known) => known.startsWith(start));
  return isResponse && !mayBeVersion ? '; the peer sent no status line' : '';
}
