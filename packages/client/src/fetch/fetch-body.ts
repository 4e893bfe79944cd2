import type { MessageHeaders } from '@x/headers';
import { BodySource, type OutgoingBody } from '@x/transport';

/** A function gives the body anew for each hop; a stream can be sent only once. */
export type FetchBody = (() => OutgoingBody) | { readonly stream: OutgoingBody };

const USED = 'The body has been read already';

/** Takes a body of any kind, and adds the fields that it implies. */
export async function extractBody(body: BodyInit, headers: MessageHeaders): Promise<FetchBody> {
  if (typeof body === 'object' && ('getReader' in body || Symbol.asyncIterator in body)) {
    // Fetch refuses a stream that has been read at all, where `request` would send the rest.
    if ('readableDidRead' in body && body.readableDidRead) throw new TypeError(USED);
    return { stream: body as OutgoingBody };
  }
  const setType = (type: string | null): void => {
    if (type && !headers.has('content-type')) headers.append('Content-Type', type);
  };
  if (typeof body === 'string') {
    setType('text/plain;charset=UTF-8');
    return () => body;
  }
  if (body instanceof Blob) {
    setType(body.type);
    if (!headers.has('transfer-encoding')) headers.set('Content-Length', body.size);
    return () => body.stream();
  }
  // The platform knows how to write forms, and every kind of buffer.
  const encoded = new Response(body);
  setType(encoded.headers.get('content-type'));
  return readWhole(encoded);
}

/**
 * Takes the body of a `Request`, which shows even a string as a stream. Sent as one, it would be
 * chunked, which some servers refuse, and could not follow a redirect.
 */
export async function takeBody(request: Request): Promise<FetchBody> {
  if (request.bodyUsed) throw new TypeError(USED);
  const whole = tellsStreamsApart() ? unlessStreamed(request) : undefined;
  if (whole !== undefined) return readWhole(whole);
  const stream = new BodySource(request.body as OutgoingBody);
  const piece = tellsStreamsApart() ? undefined : await stream.peekWhole();
  return piece === undefined ? { stream } : () => piece;
}

async function readWhole(body: Body): Promise<FetchBody> {
  const bytes = new Uint8Array(await body.arrayBuffer());
  return () => bytes;
}

/** The `Request` constructor refuses `no-cors` for a body that was made from a stream. */
function unlessStreamed(request: Request): Request | undefined {
  try {
    return new Request(request, { method: 'POST', mode: 'no-cors', signal: null });
  } catch {
    return undefined;
  }
}

let tellsApart: boolean | undefined;

/** Not every runtime keeps that rule. */
function tellsStreamsApart(): boolean {
  const passes = (body: BodyInit): boolean => {
    const init = { method: 'POST', body, duplex: 'half' };
    return unlessStreamed(new Request('http://localhost/', init)) !== undefined;
  };
  tellsApart ??= passes('text') && !passes(new ReadableStream());
  return tellsApart;
}
