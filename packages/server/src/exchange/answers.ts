// A handler may return a response of any of h1kit's types, or of Fetch's. Each is known by its
// shape, since it may come from another copy of a package, or from a framework.
import { MessageHeaders } from '@x/headers';
import { warnOfUnknownOptions } from '@x/headers/options';
import type { IncomingBody } from '@x/transport';
import type { FetchObjects } from '../fetch/fetch-handler.js';
import type { Answer, RelayedResponse, ServerResponse } from '../handler.js';
import { forwardable } from './relayed-fields.js';

const MEMBERS = [
  ...['status', 'headers', 'body', 'statusCode', 'reasonPhrase', 'trailers', 'upgrade'],
  // What comes along with a response, or a head, that was received or made.
  ...['head', 'socket', 'version', 'bodyLength', 'tolerated', 'generate'],
];

/** The members that tell one kind of response from another. */
type Shape<Socket> = ServerResponse<Socket> &
  Partial<RelayedResponse> & {
    readonly bodyUsed?: boolean;
    readonly generate?: unknown;
  };

/** What a handler gave, as a lean answer with its status in `status`. Throws if it is no answer. */
export function toAnswer<Socket>(result: unknown, objects: FetchObjects): Answer<Socket> {
  if (typeof result !== 'object' || result === null) {
    throw new TypeError(`A handler must return a response, but gave ${typeof result}`);
  }
  const given = result as Shape<Socket>;
  if ('bodyUsed' in result) return objects.toAnswer(result as Response);
  if ('takeOver' in result) return given;
  // A status under a wrong name would go out as 200.
  if (Object.getPrototypeOf(result) === Object.prototype) {
    warnOfUnknownOptions("a handler's response", given, MEMBERS);
  }
  if (given.status !== undefined) return given;
  if (given.statusCode !== undefined) return fromStatusCode(given);
  if (given.head?.statusCode !== undefined) return fromRelayed(given as RelayedResponse);
  if (result instanceof Error) throw result;
  if (ArrayBuffer.isView(result) || Symbol.asyncIterator in result) {
    throw new TypeError('A handler must return a response, but gave a body: return { body }');
  }
  return given;
}

function fromStatusCode<Socket>(given: Shape<Socket>): ServerResponse<Socket> {
  const { statusCode: status, reasonPhrase, headers, body, upgrade } = given;
  let { trailers } = given;
  if (typeof given.generate === 'function') {
    // An `HttpResponse` always has trailers, and writes them only if it is chunked.
    const isChunked = MessageHeaders.from(headers).hasToken('transfer-encoding', 'chunked');
    if (!isChunked) trailers = undefined;
  }
  return { status, reasonPhrase, headers, body, trailers, upgrade };
}

function fromRelayed<Socket>(
  given: RelayedResponse & ServerResponse<Socket>,
): ServerResponse<Socket> {
  const { head, body, upgrade } = given;
  const isChunked = head.bodyLength?.kind === 'chunked';
  const received = (): MessageHeaders | undefined => (body as IncomingBody | undefined)?.trailers;
  return {
    status: head.statusCode,
    reasonPhrase: given.reasonPhrase ?? head.reasonPhrase,
    headers: given.headers ?? forwardable(head.headers),
    body,
    trailers: given.trailers ?? (isChunked ? received : undefined),
    upgrade,
  };
}
