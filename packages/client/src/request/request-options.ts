import type { MessageHeadersInit } from '@x/headers';
import type { ResponseHead } from '@x/message';
import type { IncomingBody, OutgoingBody, StreamPair } from '@x/transport';
import type { ClientTimeouts } from '../settings.js';

/** What `request` takes. */
export interface RequestOptions {
  /** Default: GET, or POST if there is a body. It is sent in the letter case given. */
  readonly method?: string | undefined;
  /** Sent as it is in place of the URL's path and query, which `URL` would tidy. */
  readonly rawTarget?: string | undefined;
  /** Host and the framing fields are added, unless they are here. Nothing else is. */
  readonly headers?: MessageHeadersInit | undefined;
  /** A function makes the body anew each time that the request must be sent. */
  readonly body?: OutgoingBody | (() => OutgoingBody) | null | undefined;
  /** Fields to send after the body. A function is called once the body has ended. */
  readonly trailers?: MessageHeadersInit | (() => MessageHeadersInit | undefined) | undefined;
  /** Aborts the request, until the last byte of its response has come. */
  readonly signal?: AbortSignal | null | undefined;
  /** Hears each 1xx that comes before the response. */
  readonly onInterim?: ((head: ResponseHead) => void) | undefined;
  /** They replace the client's, for this request. */
  readonly timeouts?: Pick<ClientTimeouts, 'write' | 'head' | 'body'> | undefined;
  /** Whether sending it twice does no harm. Default: as its method says. */
  readonly idempotent?: boolean | undefined;
  /** Asks an HTTP proxy for a tunnel even to an http URL, as an upgrade needs. */
  readonly tunnel?: boolean | undefined;
  /** The name that TLS asks for and verifies. Default: the URL's host. */
  readonly servername?: string | undefined;
}

/** The members of `RequestOptions`. */
export const REQUEST_OPTIONS: readonly (keyof RequestOptions)[] = [
  'method',
  'rawTarget',
  'headers',
  'body',
  'trailers',
  'signal',
  'onInterim',
  'timeouts',
  'idempotent',
  'tunnel',
  'servername',
];

/** What `request` gives. */
export interface ClientResponse<Socket = StreamPair> {
  readonly head: ResponseHead;
  /** As it was sent, still compressed. Read or cancel it, or a long one keeps its connection. */
  readonly body: IncomingBody;
  /** After a 101, or a 2xx to CONNECT, the connection, which is now yours to close. */
  readonly socket: Socket | undefined;
}
