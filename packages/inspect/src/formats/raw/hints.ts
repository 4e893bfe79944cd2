// The likely causes of faults in files that people have typed, pasted or saved.
import type { AnyHead } from '../../engine/describe.js';
import type { Fault } from '../../engine/fault.js';
import { isStartLine } from '../../engine/start-lines.js';
import { BOM } from '../../engine/text.js';
import type { LineEnds } from './source.js';

/** What was seen of a message's body, or of as much as there was. */
export interface BodyEvidence {
  readonly head: AnyHead;
  /** The first bytes after the head. */
  readonly start: string;
  readonly size: number;
  readonly lineEnds: LineEnds;
}

const KEEP_BYTES = 'Save the message again without converting it, or correct the length.';
/** Why a body can run past its Content-Length. */
export const TO_CRLF: string = `Line ends seem to have been converted from LF to CRLF, which made the body longer than its Content-Length. ${KEEP_BYTES}`;

const TYPED = 'If the request was typed and its Content-Length is stale, give --format http-file.';

const MAX_SEARCHED = 4096;
const FIRST_LINES: readonly (readonly [RegExp, string])[] = [
  [new RegExp(`^${BOM}`), 'It starts with a byte order mark, which --strict does not skip.'],
  [/^PRI \* HTTP\/2/, 'This opens an HTTP/2 connection, whose frames are binary.'],
  [
    /^HTTP\/[23]\b|^\S+ \S+ HTTP\/[23]\b/,
    'This is how "curl -i" and browsers print HTTP/2 and HTTP/3, not what was sent. Use "curl --http1.1 --raw -i".',
  ],
  [
    /^[<>] |^\* +[A-Z]\w+ (?!HTTP)/,
    'This looks like the log of "curl -v". Use "curl --http1.1 --raw -i" for the message itself.',
  ],
  [/HTTP\/1\.\d.*\r[^\n]/, 'Lines end in CR alone. Save the file with CRLF.'],
  [/HTTP\/1\.\d.*\\n/, 'Line ends are spelled out with backslashes. Expand them, as printf does.'],
  [/\xc2\xa0/, 'The line holds a no-break space, as text from a web page may. Type a plain one.'],
];

/** For a fault in a head whose first line is `line`. */
export function headHint(fault: Fault, line: string, previous?: BodyEvidence): string | undefined {
  if (fault.details.section !== 'start-line') return undefined;
  const start = line.slice(0, MAX_SEARCHED);
  const known = FIRST_LINES.find(([pattern]) => pattern.test(start))?.[1];
  if (known !== undefined || isStartLine(line)) return known;
  if (previous !== undefined) return leftoverHint(previous);
  if (/^[\w-]+:(?: |\r?\n)/.test(start)) {
    return 'These are fields with no start line above them. In a browser, copy the raw headers, or the General section too.';
  }
  if (/^\s*[[{<]/.test(line)) return 'This looks like JSON or markup, with no HTTP head before it.';
  return 'A message starts with a line such as "GET / HTTP/1.1" or "HTTP/1.1 200 OK". If this is a log or a dump, name it with --format.';
}

/** For a fault in a body. */
export function bodyHint(fault: Fault, body: BodyEvidence): string | undefined {
  const { head, start, size, lineEnds } = body;
  const isResponse = 'statusCode' in head;
  if (isResponse && start === '') {
    return 'If this answers HEAD, as from "curl -I", give --method HEAD.';
  }
  if (head.bodyLength.kind === 'fixed') {
    const missing = head.bodyLength.length - size;
    if (head.tolerated.includes('bareLf') && missing <= lineEnds.all - lineEnds.crlf) {
      return `Line ends seem to have been converted from CRLF to LF, which shortened the body, so Content-Length is wrong. ${KEEP_BYTES}`;
    }
    const trimmed =
      missing <= 2 ? 'An editor may have removed a line end from the end.' : undefined;
    return absentBodyHint(body) ?? codingHint(body) ?? trimmed ?? (isResponse ? undefined : TYPED);
  }
  if (size === 0 && !startsWithChunk(body)) {
    const dechunked =
      'The body seems to be de-chunked already, as "curl -i" leaves it. Add --raw to curl.';
    return absentBodyHint(body) ?? dechunked;
  }
  if (fault.code === 'InvalidChunkTerminator' || fault.code === 'Incomplete') {
    if (head.tolerated.includes('bareLf')) {
      return 'If line ends were converted to LF, a chunk that held CRLF is now shorter than its size.';
    }
  }
  return undefined;
}

/** Whether every line of the body ends in CRLF, as it would after a conversion. */
export function hasCrlfOnly({ lineEnds }: BodyEvidence): boolean {
  return lineEnds.all > 0 && lineEnds.crlf === lineEnds.all;
}

/** Whether the head and the body both end their lines in LF, as they would after a conversion. */
export function hasLfOnly({ head, lineEnds }: BodyEvidence): boolean {
  return head.tolerated.includes('bareLf') && lineEnds.all > 0 && lineEnds.crlf === 0;
}

/** For bytes that follow a message and do not start another. */
function leftoverHint(previous: BodyEvidence): string | undefined {
  const { head } = previous;
  if (head.bodyLength.kind === 'none' && 'method' in head) {
    return 'If this is the body of the request above, that needs a Content-Length.';
  }
  if (head.bodyLength.kind !== 'fixed') return undefined;
  const known = absentBodyHint(previous) ?? codingHint(previous);
  if (known !== undefined) return known;
  if (hasCrlfOnly(previous)) return TO_CRLF;
  if (hasLfOnly(previous)) {
    return 'The Content-Length above is wrong: too small, or too large because line ends were converted from CRLF to LF.';
  }
  return 'If this belongs to the body above, the Content-Length of that is too small.';
}

function absentBodyHint({ head, start }: BodyEvidence): string | undefined {
  if (!('statusCode' in head) || !start.startsWith('HTTP/')) return undefined;
  return 'Another response stands where a body should. For "curl -I", give --method HEAD; "curl -iL" leaves out the bodies of redirects.';
}

function codingHint({ head, start }: BodyEvidence): string | undefined {
  if (head.headers.get('content-encoding') !== 'gzip' || /^\x1f\x8b|^\x1f?$/.test(start))
    return undefined;
  return 'The body is not gzip as its head says: "curl --compressed" has decoded it, or saving it as text has damaged it.';
}

/** Whether the body starts with what may be a chunk size line, or with nothing. */
function startsWithChunk({ head, start }: BodyEvidence): boolean {
  const end = /^[\da-f]+[ \t]*([;\r\n]|$)/i.exec(start)?.[1];
  return end === '\n' ? head.tolerated.includes('bareLf') : end !== undefined || start === '';
}
