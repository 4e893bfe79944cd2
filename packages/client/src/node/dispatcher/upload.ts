// The body of a request, in any of the forms that undici takes.
import { setImmediate } from 'node:timers/promises';
import { isAnyArrayBuffer } from 'node:util/types';
import type { MessageHeaders } from '@x/headers';
import { BodySource } from '@x/transport';
import type { OutgoingBody } from '../../common.js';
import { extractBody, type FetchBody } from '../../fetch/fetch-body.js';
import { undiciError } from './errors.js';
import type { DispatchRequest } from './request.js';
import type { ProgressHandler } from './types.js';

type Whole = string | Uint8Array;

const SHORT_BODY = 64 * 1024;
const EXPECTS_BODY = ['POST', 'PUT', 'PATCH', 'QUERY', 'PROPFIND', 'PROPPATCH'];

/** Takes a body, and adds the fields that it implies. A stream is claimed before this returns. */
export async function readBody(
  given: unknown,
  { method, headers }: DispatchRequest,
): Promise<FetchBody | undefined> {
  let body = given ?? '';
  if (isStream(body)) {
    const stream = new BodySource(body);
    const whole = await takeIfWhole(stream, method, headers);
    if (whole === undefined) return { stream };
    body = whole;
  }
  const whole = toWhole(body);
  if (whole?.length === 0) {
    // undici's redirects leave the field behind when they turn a POST into a GET.
    if (!EXPECTS_BODY.includes(method)) headers.delete('content-length');
    return undefined;
  }
  if (whole !== undefined) return () => whole;
  const tag = (body as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  if (tag === 'FormData') return extractBody(copyForm(body as FormData), headers);
  if (body instanceof Blob) return extractBody(body, headers);
  if (typeof body === 'object' && Symbol.iterator in body) {
    return { stream: iterate(body as Iterable<Whole>) };
  }
  throw undiciError('argument', 'body must be a string, bytes, a Blob, a form or an iterable');
}

/**
 * `fetch` shows even a short string as a stream; taken whole, it goes out with its head and can be
 * sent again. `pipeline` gives even a GET a stream, and some servers refuse a chunked GET.
 */
async function takeIfWhole(
  stream: BodySource,
  method: string,
  headers: MessageHeaders,
): Promise<Whole | undefined> {
  const length = Number(
    headers.get('content-length') ?? (EXPECTS_BODY.includes(method) ? Infinity : 0),
  );
  if (length > SHORT_BODY) return undefined;
  const first = await Promise.race([stream.peek(), setImmediate(null)]);
  // To read on before the first piece is sent or copied could make the stream overwrite it.
  if (first === null || (first?.length ?? 0) !== length) return undefined;
  const copy = Buffer.from(first ?? '');
  return (await stream.peekWhole()) === undefined ? undefined : copy;
}

/** Lets go of a body that will not be sent, since it may hold a file open. */
export function cancelBody(given: unknown): void {
  if (isStream(given)) BodySource.discard(given);
}

/** Tells a handler of each piece of a stream once it has been written, and then of the end. */
export function reportProgress(body: OutgoingBody, handler: ProgressHandler): OutgoingBody {
  if (!handler.onBodySent && !handler.onRequestSent) return body;
  const source = new BodySource(body);
  let written: Whole | undefined;
  const iterator: AsyncIterator<Whole> = {
    async next() {
      if (written !== undefined) handler.onBodySent?.(written);
      written = await source.read();
      if (written !== undefined) return { done: false, value: written };
      handler.onRequestSent?.();
      return { done: true, value: undefined };
    },
    // A generator would not hear this while it waits for a piece.
    async return() {
      source.cancel();
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** Whether a body comes in pieces, over time. */
export function isStream(body: unknown): body is Exclude<OutgoingBody, Whole> {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

function toWhole(body: unknown): Whole | undefined {
  if (typeof body === 'string') return body;
  if (ArrayBuffer.isView(body)) return Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  return isAnyArrayBuffer(body) ? Buffer.from(body) : undefined;
}

/** Each undici has a `FormData` class of its own, which Node's `Response` may not know. */
function copyForm(form: FormData): FormData {
  const copy = new FormData();
  for (const [name, value] of form) copy.append(name, value);
  return copy;
}

async function* iterate(pieces: Iterable<Whole>): AsyncIterable<Whole> {
  yield* pieces;
}
