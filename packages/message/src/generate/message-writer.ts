import { type BodyLength, HttpError, MessageHeaders, type MessageHeadersInit } from '@x/headers';
import type { HttpVersion, RequestHead } from '../events.js';
import { soundTarget } from '../parse/mend.js';
import { BodyWriter, type Sink } from './body-writer.js';
import { type Framed, frameRequest, frameResponse } from './choose-framing.js';
import { writeRequestLine, writeStatusLine } from './start-lines.js';

/** What the heads that are sent share. A head that was received will do as one. */
export interface OutgoingHead {
  readonly headers?: MessageHeadersInit | undefined;
  /** What is known of the body. It picks the framing, unless `headers` has a framing field. */
  readonly bodyLength?: BodyLength | undefined;
}

/** The head of a request to send. With no word of a body, only POST, PUT and PATCH have one. */
export interface OutgoingRequestHead extends OutgoingHead {
  readonly method: string;
  readonly rawTarget: string;
  /** Default: `'1.1'`. */
  readonly version?: HttpVersion | undefined;
}

/** The head of a response to send. With no word of a body, it has one of unknown length. */
export interface OutgoingResponseHead extends OutgoingHead {
  readonly statusCode: number;
  /** Default: the usual one for the status. */
  readonly reasonPhrase?: string | undefined;
}

/**
 * Writes one message whose body comes in pieces: `writeHead`, any number of `writeData`, and
 * `writeEnd`. It picks the framing, adds the field that declares it, and holds the body to that.
 */
export class MessageWriter extends BodyWriter {
  /** How the body is framed. After `close`, the caller must close the connection. */
  readonly bodyLength: BodyLength;
  /** The fields that were given, less any that may not be sent to this peer. */
  readonly headers: MessageHeaders;
  readonly #line: string;
  readonly #fields: string;
  readonly #added: string;

  private constructor(line: string, { framing, headers, added }: Framed) {
    super(framing);
    this.bodyLength = framing;
    this.headers = headers;
    this.#line = line;
    this.#fields = headers.serialize();
    this.#added = added;
  }

  /** Checks the head of a request. Throws `HttpError` if it cannot be sent. */
  static request(head: OutgoingRequestHead): MessageWriter {
    const { method, version = '1.1' } = head;
    // A head that was received may hold a target that was only tolerated.
    const target = 'tolerated' in head ? soundTarget(head as RequestHead) : head.rawTarget;
    const line = writeRequestLine(method, target, version);
    const headers = MessageHeaders.from(head.headers);
    // RFC 9112, section 3.2.
    const hosts = headers.getAll('host').length;
    if (hosts > 1) throw new HttpError('DuplicateHost', 'A request cannot have two Host fields');
    if (hosts === 0 && version === '1.1') {
      throw new HttpError('MissingHost', 'An HTTP/1.1 request needs a Host field');
    }
    return new MessageWriter(line, frameRequest(method, version, headers, head.bodyLength));
  }

  /** Checks the head of a response to a request. Throws `HttpError` if it cannot be sent. */
  static response(
    head: OutgoingResponseHead,
    request: { readonly method: string; readonly version: HttpVersion },
  ): MessageWriter {
    const { statusCode } = head;
    const line = writeStatusLine('1.1', statusCode, head.reasonPhrase);
    const headers = MessageHeaders.from(head.headers);
    return new MessageWriter(line, frameResponse(statusCode, request, headers, head.bodyLength));
  }

  /** Writes the head. With an option, the Connection field is made to say that. */
  writeHead(sink: Sink, option?: 'close' | 'keep-alive' | 'Upgrade'): void {
    const { headers } = this;
    const contradicts = option === 'close' && headers.hasToken('connection', 'keep-alive');
    let fields = (contradicts ? withoutKeepAlive(headers).serialize() : this.#fields) + this.#added;
    if (option !== undefined && !headers.hasToken('connection', option)) {
      fields += new MessageHeaders({ Connection: option }).serialize();
    }
    sink.write(`${this.#line}${fields}\r\n`, 'latin1');
  }
}

function withoutKeepAlive(headers: MessageHeaders): MessageHeaders {
  const copy = new MessageHeaders(headers);
  const others = copy.tokens('connection').filter((token) => token.toLowerCase() !== 'keep-alive');
  if (others.length > 0) copy.set('Connection', others.join(', '));
  else copy.delete('connection');
  return copy;
}
