// Messages that a file describes rather than holds. The head is written out, for the one parser to judge.
import { encodeLatin1 } from '@x/headers/bytes';
import {
  HttpError,
  type MessageHeaders,
  type RequestParser,
  type ResponseParser,
  type Tolerance,
} from '@x/message';
import { Head } from '@x/server-head';
import type { Place } from '../items.js';
import type { Conversation } from './conversation.js';
import type { AnyHead } from './describe.js';
import { excerptAt, Fault } from './fault.js';
import { Message, type WarningDetails } from './message.js';
import { asHttp11, parserFor } from './start-lines.js';
import type { WarningCode } from './warnings.js';

/** A field, or with no `name` a line of a head as it stands. Both are bytes, one to a character. */
export interface DraftField {
  readonly name?: string | undefined;
  readonly value: string;
  readonly line?: number | undefined;
}

/** A warning for a draft's message. */
export interface DraftWarning extends WarningDetails {
  readonly code: WarningCode;
}

/** A message in parts. */
export interface Draft {
  readonly place: Place;
  /** It may name HTTP/2 or HTTP/3. */
  readonly startLine: string;
  /** Of the pseudo-fields, `:authority` becomes Host. The start line says what the others do. */
  readonly fields: readonly DraftField[];
  /** It is taken whatever the head says of its length. `undefined` if the file leaves it out. */
  readonly body?: Uint8Array | undefined;
  readonly isDecoded?: boolean | undefined;
  readonly trailers?: MessageHeaders | undefined;
  readonly warnings?: readonly DraftWarning[] | undefined;
  /** A target with a hole in it, which is shown in place of the start line's. */
  readonly shownTarget?: string | undefined;
}

interface HeadLine {
  readonly text: string;
  readonly line: number | null;
}

/** Reads a draft, and hands on its message or its error. */
export function compose(conversation: Conversation, draft: Draft): void {
  const opened = openDraft(conversation, draft);
  if (opened === undefined) return;
  addBody(opened.message, opened.head, draft);
  opened.message.finish(draft.trailers);
}

/** Reads a draft's head, and leaves the body to the caller. A bad head is handed on as an error. */
export function openDraft(
  conversation: Conversation,
  draft: Draft,
): { message: Message; head: AnyHead } | undefined {
  const message = new Message(conversation, draft.place);
  for (const warning of draft.warnings ?? []) message.warn(warning.code, warning);
  const later = asHttp11(draft.startLine);
  const lines = [
    { text: later?.line ?? draft.startLine, line: draft.place.line },
    ...fieldLines(draft),
  ];
  const text = `${lines.map((line) => `${line.text}\r\n`).join('')}\r\n`;
  // What is kept names the version that the file does, so its offsets differ from the parser's.
  const raw = draft.startLine + text.slice(lines[0].text.length);
  const inRaw = (offset: number): number =>
    offset < lines[0].text.length ? offset : offset + raw.length - text.length;
  message.keepRaw(encodeLatin1(raw));
  const lineAt = lineFinder(lines);
  const onTolerated = (code: Tolerance, offset: number): void =>
    message.warn(code, { offset: inRaw(offset), line: lineAt(offset) });

  let head: AnyHead | undefined;
  try {
    const requestMethod = conversation.answeredMethod;
    const parser = parserFor(lines[0].text, { isStrict: false, requestMethod, onTolerated });
    message.protocol = parser.protocol;
    head = parseHead(text, parser);

    message.begin(head, { version: later?.version, target: draft.shownTarget, isDraft: true });
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    const located = head === undefined ? error : locateInRequest(error, text);
    const place = { ...draft.place, line: lineAt(located.offset) };
    const excerpt = excerptAt(text, located.offset);
    message.fail(Fault.from(located).with({ place, excerpt }), inRaw(located.offset));
    return undefined;
  }
  return { message, head };
}

/** Only `Head.parse`, which has the bytes, can say where a bad target or Host is. */
export function locateInRequest(error: HttpError, head: string): HttpError {
  try {
    Head.parse(encodeLatin1(head), { tolerate: 'all' });
  } catch (located) {
    if (located instanceof HttpError) return located;
  }
  return error;
}

/** Whether a head says that a body of one byte or more follows. */
export function promisesBody({ bodyLength }: AnyHead): boolean {
  return bodyLength.kind === 'chunked' || (bodyLength.kind === 'fixed' && bodyLength.length > 0);
}

function fieldLines({ fields, place }: Draft): HeadLine[] {
  const hasHost = fields.some(({ name }) => name?.toLowerCase() === 'host');
  return fields.flatMap(({ name, value, line = place.line }) => {
    if (name?.startsWith(':') && (name !== ':authority' || hasHost)) return [];
    const text = name === undefined ? value : `${name === ':authority' ? 'host' : name}: ${value}`;
    // A line end in a value must not start another field or end the head, so it becomes a fold.
    return text === '' ? [] : [{ text: text.replace(/[\r\n]+/g, '\r\n '), line }];
  });
}

function parseHead(text: string, parser: RequestParser | ResponseParser): AnyHead {
  parser.feed(encodeLatin1(text));
  const event = parser.next();
  if (event?.type === 'head' && parser.unreadLength === 0) return event.head;
  const message = 'The start line is empty or holds a line end';
  throw new HttpError('RequestLineNotValidText', message, { section: 'start-line' });
}

/** Gives the line of each offset in a head. The parser names them in order, so it looks on from the last. */
function lineFinder(lines: readonly HeadLine[]): (offset: number) => number | null {
  let index = 0;
  let start = 0;
  return (offset) => {
    if (offset < start) index = start = 0;
    while (index < lines.length - 1 && offset >= start + lines[index].text.length + 2) {
      start += lines[index++].text.length + 2;
    }
    return lines[index].line;
  };
}

function addBody(message: Message, head: AnyHead, { body, isDecoded }: Draft): void {
  if (body === undefined) {
    if (promisesBody(head)) message.warn('bodyLeftOut');
    return;
  }
  message.isDecoded = isDecoded === true && head.headers.has('content-encoding');
  if (message.isDecoded) message.warn('bodyDecoded');
  const { bodyLength } = head;
  if (bodyLength.kind === 'fixed' && bodyLength.length !== body.length && !message.isDecoded) {
    const sizes = `Content-Length is ${bodyLength.length}, but the file holds ${body.length} bytes of the body`;
    message.warn('staleLength', { message: sizes });
  }
  if (bodyLength.kind === 'none' && 'statusCode' in head && body.length > 0) {
    message.warn('staleLength', {
      message: 'This response can have no body, but the file holds one',
    });
  }
  message.keepRaw(body);
  if (body.length > 0) message.data(body);
}
