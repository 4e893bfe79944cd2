// What request lines and status lines share.
import type { HttpErrorCode } from '@x/headers';
import { type Line, type ParseContext, quote, type ReceiveBuffer } from '@x/headers/reader';
import type { HttpVersion } from '../events.js';
import { CR, LF, SPACE } from './ascii.js';

/** How the faults that both kinds of start line can have are reported. */
export interface StartLineKind {
  readonly name: string;
  readonly tooLong: HttpErrorCode;
  readonly badFirstByte: HttpErrorCode;
  readonly badProtocol: HttpErrorCode;
  /** Matches the lines that are sound but for runs of spaces. */
  readonly spacedOut: RegExp;
}

const TLS_HANDSHAKE = 0x16;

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
    if (first < SPACE && first !== CR && first !== LF) {
      const hint = first === TLS_HANDSHAKE ? ', as a TLS handshake does' : '';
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

/** Reads an HTTP-version (RFC 9112, section 2.3) that is at `offset` in the input. */
export function parseVersion(
  protocol: string,
  offset: number,
  kind: StartLineKind,
  context: ParseContext,
): HttpVersion {
  if (protocol === 'HTTP/1.0') return '1.0';
  if (/^HTTP\/1\.\d$/.test(protocol)) return '1.1';
  // Anything else may be part of a target, and so of a secret.
  const found = /^[a-z]+\/[\d.]+$/i.test(protocol) ? quote(protocol) : 'something else';
  const status = /^HTTP\/[02-9](\.\d)?$/.test(protocol) ? 505 : 400;
  const message = `Expected HTTP/1.0 or HTTP/1.1 in the ${kind.name}, but found ${found}`;
  throw context.error(kind.badProtocol, message, offset, status);
}
