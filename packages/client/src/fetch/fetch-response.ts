import { toStatusText } from '@x/message/fetch';
import type { ClientResponse } from '../request/request-options.js';
import type { Settings } from '../settings.js';
import type { FetchRequest } from './fetch-request.js';
import { Content } from './response-content.js';
import { streamOf } from './response-stream.js';

const NULL_BODY_STATUSES = [204, 205, 304];
const MIN_STATUS = 200;
const MAX_STATUS = 599;
const WHOLE_READS = ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'] as const;

/** Fetch leaves Content-Encoding in place, so this tells whoever relays a body whether it holds. */
const CONTENT_DECODED = Symbol.for('h1kit.contentDecoded');

/** What the `Response` constructor cannot set. */
type Facts = Pick<Response, 'url' | 'redirected' | 'type' | 'status'>;

/** Makes the `Response` that `fetch` gives. */
export function toResponse(
  response: ClientResponse<unknown>,
  request: FetchRequest,
  redirected: boolean,
  settings: Settings,
): Response {
  const { head, body } = response;
  const { statusCode } = head;
  const hasBody = request.method !== 'HEAD' && !NULL_BODY_STATUSES.includes(statusCode);
  const content = new Content(response, settings);
  if (!hasBody) body.cancel();
  const made = new Response(hasBody ? streamOf(content, body, request.signal) : null, {
    status: statusCode < MIN_STATUS || statusCode > MAX_STATUS ? MAX_STATUS : statusCode,
    statusText: toStatusText(head.reasonPhrase),
    headers: head.headers.toJSON(),
  });
  const [url] = request.url.href.split('#', 1);
  return complete(made, { url, redirected, type: 'basic', status: statusCode }, content);
}

/** Makes a constructed response, and its clones, behave as a fetched one. */
function complete(response: Response, facts: Facts, content: Content): Response {
  for (const [name, value] of Object.entries(facts)) {
    Object.defineProperty(response, name, { value, configurable: true });
  }
  mark(response, content);
  const { clone } = response;
  replaceMethod(response, 'clone', () => {
    const copy = clone.call(response);
    // Cloning gives the original a new stream too.
    mark(response, content);
    return complete(copy, facts, content);
  });
  for (const name of content.isCompressed ? WHOLE_READS : []) {
    const read: (() => Promise<unknown>) | undefined = response[name];
    if (read === undefined) continue;
    replaceMethod(response, name, () => {
      content.expectWholeRead();
      return read.call(response);
    });
  }
  return response;
}

function mark({ body }: Response, { isDecoded }: Content): void {
  if (body) Object.defineProperty(body, CONTENT_DECODED, { value: isDecoded, configurable: true });
}

function replaceMethod(response: Response, name: keyof Response, value: () => unknown): void {
  Object.defineProperty(response, name, { value, configurable: true, writable: true });
}
