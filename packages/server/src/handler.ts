import type { MessageHeadersInit } from '@x/headers';
import type { ResponseHead } from '@x/message';
import type { Head } from '@x/server-head';
import type { IncomingBody, OutgoingBody, StreamPair } from '@x/transport';

/** What a handler is given. `Socket` is what the connection runs on. */
export interface ServerRequest<Socket = StreamPair> {
  readonly head: Head;
  /** Start reading it before the response ends; a body that nobody has begun is thrown away. */
  readonly body: IncomingBody;
  /** Aborts if the client leaves, or the exchange fails, before the response has been sent. */
  readonly signal: AbortSignal;
  /** For its address or certificate. Do not read or write it: return `upgrade` for that. */
  readonly socket: Socket;
  /**
   * Sends a 1xx, such as 103 Early Hints, ahead of the response. Returns false if it is too late,
   * or the client speaks HTTP/1.0.
   */
  readonly sendInterim: (response: InterimResponse) => boolean;
}

/** A 1xx response other than 101. */
export type InterimResponse = Pick<
  ServerResponse,
  'status' | 'statusCode' | 'reasonPhrase' | 'headers'
>;

/** What a handler answers. */
export interface ServerResponse<Socket = StreamPair> {
  /** Default: 200. */
  readonly status?: number | undefined;
  /** Another name for `status`, as `HttpResponse` has it. */
  readonly statusCode?: number | undefined;
  /** Default: the usual one for the status. */
  readonly reasonPhrase?: string | undefined;
  /** Date and the framing fields are added, unless they are here. */
  readonly headers?: MessageHeadersInit | undefined;
  /** It is left out after HEAD, and with a status that has no body. */
  readonly body?: OutgoingBody | null | undefined;
  /** Fields to send after the body. A function is called once the body has ended. */
  readonly trailers?: MessageHeadersInit | (() => MessageHeadersInit | undefined) | undefined;
  /**
   * Goes with a 101, or a 2xx to CONNECT. It gets the connection once the head is written, with
   * no byte of the new protocol lost, and must close it.
   */
  readonly upgrade?: ((socket: Socket) => unknown) | undefined;
}

/** An answer that writes nothing and takes the connection, for a library that writes its own 101. */
export interface TakeOver<Socket = StreamPair> {
  readonly takeOver: (socket: Socket) => unknown;
}

/** A response that was received, as `client.request` gives it, to be sent on. */
export interface RelayedResponse {
  readonly head: ResponseHead;
  readonly body?: OutgoingBody | null | undefined;
}

/** Either kind of answer. */
export type Answer<Socket = StreamPair> = ServerResponse<Socket> | TakeOver<Socket>;

/** The lean handler. One that answers without a promise is the fastest. */
export type Handler<Socket = StreamPair> = (
  request: ServerRequest<Socket>,
) => Answer<Socket> | RelayedResponse | PromiseLike<Answer<Socket> | RelayedResponse>;

/** A Fetch handler. To switch protocols, it may give a lean answer in place of a `Response`. */
export type FetchHandler<Socket = StreamPair> = (
  request: Request,
  context: ServerRequest<Socket>,
) => Response | Answer<Socket> | PromiseLike<Response | Answer<Socket>>;
