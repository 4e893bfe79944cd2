import type { Head } from '@x/server-head';
import type { IncomingBody } from '@x/transport';
import type { InterimResponse, ServerRequest } from '../handler.js';

type Source = Omit<ServerRequest, 'socket'>;

/** The part of an exchange that its handler sees. */
export class HandlerRequest<Socket> implements ServerRequest<Socket> {
  readonly head: Head;
  readonly body: IncomingBody;
  readonly socket: Socket;
  readonly #exchange: Source;

  constructor(exchange: Source, socket: Socket) {
    this.head = exchange.head;
    this.body = exchange.body;
    this.socket = socket;
    this.#exchange = exchange;
  }

  get signal(): AbortSignal {
    return this.#exchange.signal;
  }

  /** A getter, so that it works when it is taken out of the request. */
  get sendInterim(): (response: InterimResponse) => boolean {
    return (response) => this.#exchange.sendInterim(response);
  }
}
