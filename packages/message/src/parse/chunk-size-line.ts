// chunk-size [ chunk-ext ] CRLF (RFC 9112, section 7.1)
import { type Line, type ParseContext, QUOTED_STRING, quote, TOKEN } from '@x/headers/reader';
import { fromUtf8, NON_ASCII } from '../utf8.js';

/** What a chunk size line says. */
export interface ChunkSizeLine {
  readonly size: number;
  /** Its bytes that say nothing about the size: extensions, and more padding than is usual. */
  readonly overhead: number;
}

const USUAL_SIZE_WIDTH = 16;
const EXTENSION = new RegExp(
  `[ \\t]*;[ \\t]*${TOKEN}(?:[ \\t]*=[ \\t]*(?:${TOKEN}|${QUOTED_STRING}))?`,
  'y',
);

/** Reads a chunk size line. Extensions are checked and then ignored (section 7.1.1). */
export function parseChunkSizeLine(line: Line, context: ParseContext): ChunkSizeLine {
  const { text, offset } = line;
  const high = text.search(NON_ASCII);
  if (high >= 0 && fromUtf8(text) === undefined) {
    const message = 'A chunk size line is not UTF-8';
    throw context.error('ChunkSizeLineNotValidText', message, offset + high);
  }

  const digitsEnd = text.search(/[^0-9a-f]|$/i);
  const sizeEnd = digitsEnd + text.slice(digitsEnd).search(/[^ \t]|$/);
  const hasExtensions = text[sizeEnd] === ';';
  if (digitsEnd === 0 || (sizeEnd < text.length && !hasExtensions)) {
    const found = text === '' ? 'an empty line' : quote(text[digitsEnd]);
    const message = `Expected a chunk size in hexadecimal, but found ${found}`;
    throw context.error('InvalidChunkSize', message, offset + digitsEnd);
  }
  const size = Number.parseInt(text.slice(0, digitsEnd), 16);
  if (size > Number.MAX_SAFE_INTEGER) {
    throw context.error('InvalidChunkSize', 'A chunk size is above 2^53 - 1', offset);
  }

  for (let at = sizeEnd; at < text.length; at = EXTENSION.lastIndex) {
    EXTENSION.lastIndex = at;
    if (!EXTENSION.test(text)) {
      throw context.error('InvalidChunkExtension', 'A chunk extension is malformed', offset + at);
    }
  }
  if (line.hasBareLf) {
    const code = hasExtensions ? 'InvalidChunkExtension' : 'InvalidChunkSize';
    throw context.error(code, 'A chunk size line ends in LF, not CRLF', offset + text.length);
  }
  if (!hasExtensions && sizeEnd > digitsEnd) {
    const message = 'There is white space after a chunk size';
    context.tolerate('spaceAfterChunkSize', 'InvalidChunkSize', message, offset + digitsEnd);
  }
  return { size, overhead: text.length - Math.min(sizeEnd, USUAL_SIZE_WIDTH) };
}
