// chunk-size [ chunk-ext ] CRLF (RFC 9112, section 7.1)
import type { HttpErrorCode } from '@x/headers';
import { type Line, type ParseContext, QUOTED_STRING, quote, TOKEN } from '@x/headers/reader';
import { fromUtf8, NON_ASCII } from '../utf8.js';

/** What a chunk size line says. */
export interface ChunkSizeLine {
  readonly size: number;
  /** Its bytes that say nothing about the size: extensions, and more padding than is usual. */
  readonly overhead: number;
}

const USUAL_SIZE_WIDTH = 16;
/** `0x1f` is not 0, and a body that starts with "Error" is not a chunk of 0xE bytes. */
const NO_SIZE = /^(?:[^0-9a-f]|$|0+x|[a-f]+[g-z])/i;
const EXTENSION = new RegExp(
  `[ \\t]*;[ \\t]*${TOKEN}(?:[ \\t]*=[ \\t]*(?:${TOKEN}|${QUOTED_STRING}))?`,
  'y',
);

/** Reads a chunk size line. Extensions are checked and then ignored (section 7.1.1). */
export function parseChunkSizeLine(
  line: Line,
  isFirst: boolean,
  context: ParseContext,
): ChunkSizeLine {
  const { text, offset } = line;
  const digitsEnd = text.search(/[^0-9a-f]|$/i);
  const sizeEnd = digitsEnd + text.slice(digitsEnd).search(/[^ \t]|$/);
  const fault = findFault(text, digitsEnd, sizeEnd);
  if (fault !== undefined) {
    const [code, message, at] = fault;
    const hasSize = !NO_SIZE.test(text);
    const tolerance = /^\r+$/.test(text.slice(digitsEnd)) ? 'bareCr' : 'textAfterChunkSize';
    const hint = isFirst && !hasSize ? '; perhaps the body is not in chunks' : '';
    context.tolerate(
      hasSize ? context.inResponse(tolerance) : undefined,
      code,
      message + hint,
      offset + at,
    );
  }
  const size = Number.parseInt(text.slice(0, digitsEnd), 16);
  if (size > Number.MAX_SAFE_INTEGER) {
    throw context.error('InvalidChunkSize', 'A chunk size is above 2^53 - 1', offset);
  }
  if (line.hasBareLf) {
    const code = text[sizeEnd] === ';' ? 'InvalidChunkExtension' : 'InvalidChunkSize';
    const message = 'A chunk size line ends in LF, not CRLF';
    context.tolerate(context.inResponse('bareLfInChunks'), code, message, offset + text.length);
  }
  if (sizeEnd === text.length && sizeEnd > digitsEnd) {
    const message = 'There is white space after a chunk size';
    context.tolerate('spaceAfterChunkSize', 'InvalidChunkSize', message, offset + digitsEnd);
  }
  return { size, overhead: text.length - Math.min(sizeEnd, USUAL_SIZE_WIDTH) };
}

/** The first thing in a line that is neither its size nor an extension. */
function findFault(
  text: string,
  digitsEnd: number,
  sizeEnd: number,
): [code: HttpErrorCode, message: string, at: number] | undefined {
  if (fromUtf8(text) === undefined) {
    return ['ChunkSizeLineNotValidText', 'A chunk size line is not UTF-8', text.search(NON_ASCII)];
  }
  if (digitsEnd === 0 || (sizeEnd < text.length && text[sizeEnd] !== ';')) {
    const found = text === '' ? 'an empty line' : quote(text[digitsEnd]);
    return [
      'InvalidChunkSize',
      `Expected a chunk size in hexadecimal, but found ${found}`,
      digitsEnd,
    ];
  }
  for (let at = sizeEnd; at < text.length; at = EXTENSION.lastIndex) {
    EXTENSION.lastIndex = at;
    if (!EXTENSION.test(text))
      return ['InvalidChunkExtension', 'A chunk extension is malformed', at];
  }
  return undefined;
}
