// Whether what follows a head is the body that the head describes. Tools leave bodies out, undo
// their chunks and codings, and let lengths go stale. The framing is believed wherever it fits.
import { promisesBody } from '../../engine/compose.js';
import type { AnyHead } from '../../engine/describe.js';
import { isStartLine, METHOD, NEXT_START_LINE } from '../../engine/start-lines.js';
import { isText, trim, trimEnd } from '../../engine/text.js';
import type { WarningCode } from '../../engine/warnings.js';
import type { Source } from './source.js';

/** A length beyond this is believed unseen. */
const MAX_CHECKED = 1024 * 1024;
const GLANCE = 256;
/** Some servers confuse the two. */
const GZIP_OR_ZLIB = /^\x1f(?:\x8b|$)|^x[\x01\x5e\x9c\xda]/;
const MAGIC: Readonly<Record<string, RegExp | undefined>> = {
  gzip: GZIP_OR_ZLIB,
  'x-gzip': GZIP_OR_ZLIB,
  zstd: /^\x28(?:\xb5|$)/,
};
const KNOWN_START = new RegExp(`^(?:${METHOD} |HTTP/|RTSP/)`);
/** What ends a typed request, other than the next start line. */
const SEPARATOR = /(?<=^|\n)(?:###|```|[A-Z]{3,7} https?:\/\/\S+\r?(?:\n|$))/;

/** How to read a body. */
export type BodyPlan =
  | { readonly kind: 'framed' }
  | { readonly kind: 'leftOut' }
  /** It has this size, whatever the head says. */
  | { readonly kind: 'sized'; readonly size: number }
  /** It runs to the next start line, or to the end of the input. */
  | { readonly kind: 'loose'; readonly warnings: readonly WarningCode[] };

/** What is known of a message besides its head. */
export interface Circumstances {
  readonly isEdited: boolean;
  readonly isHeadOnly: boolean;
  /** Whether it is HTTP/2 or HTTP/3, as a tool shows it. */
  readonly isShown: boolean;
  /** Whether its request is in the file. */
  readonly isAnswer: boolean;
}

const FRAMED: BodyPlan = { kind: 'framed' };
const LEFT_OUT: BodyPlan = { kind: 'leftOut' };

/** Looks at what follows a request's head, and takes nothing. */
export async function planRequestBody(
  head: AnyHead & { readonly method: string },
  source: Source,
  known: Circumstances,
): Promise<BodyPlan> {
  const { bodyLength, headers, method } = head;
  if (known.isHeadOnly) return promisesBody(head) ? LEFT_OUT : FRAMED;
  if (bodyLength.kind === 'chunked' || method === 'CONNECT' || headers.has('upgrade'))
    return FRAMED;
  const length = bodyLength.kind === 'fixed' ? bodyLength.length : 0;
  const mayHaveBody = length > 0 || headers.has('content-type') || /^P[OUA]/.test(method);
  if (!mayHaveBody || (await fits(source, length))) return FRAMED;
  const body = await typedBody(head, source);
  if (body === undefined || body.length === length) return FRAMED;
  if (body === '') return known.isEdited && length > 0 ? LEFT_OUT : FRAMED;
  if (body.length > length) {
    // What follows may be a broken request, which the parser should judge.
    const isRequestNext = /^[^\n]* HTTP\/\d/.test(body.slice(length, length + GLANCE));
    return isRequestNext ? FRAMED : { kind: 'sized', size: body.length };
  }
  // A capture that is cut off looks the same, and multipart needs the CRs that it has lost.
  const isWhole = isJson(body) || (known.isEdited && !isMultipart(head));
  return isWhole ? { kind: 'sized', size: body.length } : FRAMED;
}

/** Looks at what follows a response's head, and takes nothing. */
export async function planResponseBody(
  head: AnyHead,
  source: Source,
  known: Circumstances,
): Promise<BodyPlan> {
  const { bodyLength } = head;
  if (bodyLength.kind !== 'close' && !promisesBody(head)) return FRAMED;
  if (known.isHeadOnly) return LEFT_OUT;
  if ((await source.peek(1)) === '') return bodyLength.kind === 'close' ? FRAMED : LEFT_OUT;
  const start = await glance(source, 0);
  const isBlank = trim(start) === '' && source.endsBy(source.position + start.length);
  if (isBlank && bodyLength.kind === 'fixed' && start.length < bodyLength.length) return LEFT_OUT;
  const isMessageNext = !isMessageType(head) && start.trimStart().search(NEXT_START_LINE) === 0;
  const changes = codingChanges(head, start);
  if (bodyLength.kind === 'chunked') {
    if (isMessageNext) return LEFT_OUT;
    if (await isChunked(head, source, start)) return FRAMED;
    return { kind: 'loose', warnings: ['bodyDechunked', ...changes] };
  }
  if (bodyLength.kind !== 'fixed') {
    if (isMessageNext) return LEFT_OUT;
    const isLoose = known.isShown || known.isEdited || changes.length > 0;
    return isLoose ? { kind: 'loose', warnings: changes } : FRAMED;
  }
  const isSuspect = isMessageNext || changes.length > 0 || known.isEdited;
  if (!isSuspect) return FRAMED;
  const isUnseen = bodyLength.length > MAX_CHECKED;
  if (!isUnseen && (await fits(source, bodyLength.length))) {
    const isRedirect = 'statusCode' in head && head.headers.has('location');
    if (isMessageNext && isRedirect) return LEFT_OUT;
    return changes.includes('bodyAsText') ? { kind: 'loose', warnings: changes } : FRAMED;
  }
  if (isMessageNext) return LEFT_OUT;
  if (changes.length > 0) return { kind: 'loose', warnings: changes };
  const body = isUnseen ? undefined : await typedBody(head, source);
  if (body === '') return LEFT_OUT;
  // Only a transcript or a whole document shows that the length is at fault, and not the body.
  const isWhole = body !== undefined && (known.isAnswer || isJson(body));
  return isWhole ? { kind: 'sized', size: body.length } : FRAMED;
}

/** Whether a body may hold messages of its own. */
export function isMessageType(head: AnyHead): boolean {
  const type = head.headers.get('content-type') ?? '';
  return /^(?:message\/|multipart\/|application\/(?:http|warc))/i.test(type);
}

/** Whether the bytes at the start of a body show that a tool has undone its Content-Encoding. */
export function looksDecoded(coding: string | undefined, start: string): boolean {
  if (coding === undefined || start === '' || /^(?:identity|none)$/i.test(coding)) return false;
  const name = coding.toLowerCase();
  const magic = Object.hasOwn(MAGIC, name) ? MAGIC[name] : undefined;
  if (magic !== undefined) return !magic.test(start);
  // A short brotli stream may be stored text, but it ends with a control byte.
  return /^(?:br|deflate)$/i.test(coding) && isText(start) && !/^[\x80-\xbf]|^x\x9c/.test(start);
}

function codingChanges({ headers }: AnyHead, start: string): WarningCode[] {
  const coding = headers.get('content-encoding');
  if (!looksDecoded(coding, start)) return [];
  return /^\.{3}/.test(start) ? ['bodyAsText'] : ['bodyDecoded'];
}

async function glance(source: Source, skip: number): Promise<string> {
  const from = source.position + skip;
  await source.reachSoon(from + GLANCE);
  return source.text(from, from + GLANCE);
}

/** Whether a body of this length ends where the input does or another message starts, or may do. */
async function fits(source: Source, length: number): Promise<boolean> {
  if (length > MAX_CHECKED) return true;
  const after = (await glance(source, length)).replace(/^[ \t\r\n]+/, '');
  if (after === '') return length === 0 || !source.endsBy(source.position + length - 1);
  // A length that is off by a few bytes can land inside a method, and leave what looks like another.
  const end = source.position + length;
  const isInWord = length > 0 && /^[A-Z]{2}/.test(source.text(end - 1, end + 1));
  if (isInWord && !KNOWN_START.test(after)) return false;
  return isStartLine(after) || after.search(SEPARATOR) === 0 || after.startsWith('$');
}

/** The text up to the next message, less its last line ends, if that is within sight. */
async function typedBody(head: AnyHead, source: Source): Promise<string | undefined> {
  const start = source.position;
  for (let size = 1024; size <= 2 * MAX_CHECKED; size *= 2) {
    await source.reachSoon(start + size);
    const text = source.text(start, start + size);
    const closing = isMultipart(head) ? /\n--[^\n]*--\r?(?:\n|$)/.exec(text) : null;
    const from = closing === null ? 0 : closing.index + closing[0].length;
    const rest = isMultipart(head) && closing === null ? '' : text.slice(from);
    const ends = [rest.search(NEXT_START_LINE), rest.search(SEPARATOR)].filter((at) => at >= 0);
    if (ends.length === 0 && text.length === size) continue;
    const body = text.slice(0, Math.min(text.length, ...ends.map((at) => from + at)));
    if (!isText(body)) return undefined;
    return closing === null ? withoutBlankEnd(body) : body.slice(0, from);
  }
  return undefined;
}

/** A text less its last line end and the blank lines after it. */
function withoutBlankEnd(text: string): string {
  const content = trimEnd(text);
  return content && content + (/^[ \t]*/.exec(text.slice(content.length))?.[0] ?? '');
}

async function isChunked(head: AnyHead, source: Source, start: string): Promise<boolean> {
  const size = /^([\da-f]+)[ \t]*(;|\r|\n|$)/i.exec(start);
  if (size?.[2] === '') return !source.endsBy(source.position + start.length);
  if (size !== null && (size[2] !== '\n' || head.tolerated.includes('bareLf'))) return true;
  // Chunks with a broken first line still end as chunks do, and the parser should judge them.
  await source.reachSoon(source.position + 16 * GLANCE);
  const text = source.text(source.position, source.position + 16 * GLANCE);
  return /^[^\n]{0,32}\n/.test(text) && /\n0\r?\n\r?\n(?:$|HTTP\/)/.test(text);
}

function isMultipart({ headers }: AnyHead): boolean {
  return /^multipart\//i.test(headers.get('content-type') ?? '');
}

function isJson(body: string): boolean {
  try {
    return typeof JSON.parse(body) === 'object';
  } catch {
    return false;
  }
}
