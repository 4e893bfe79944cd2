// The server's opening handshake: RFC 6455, section 4.2.2.
import { HttpError, MessageHeaders, type MessageHeadersInit } from '@x/headers';
import { quote } from '@x/headers/errors';
import { warnOfUnknownOptions } from '@x/headers/options';
import { HttpResponse } from '@x/message';
import { extensionName, type WebSocketUpgrade } from './websocket-request.js';

/** What the server chooses when it accepts a WebSocket. */
export interface AcceptWebSocketOptions {
  /** The subprotocol, which must be one that the client offered. */
  readonly protocol?: string | undefined;
  /** The extensions to use, each with its parameters. The client must have offered their names. */
  readonly extensions?: readonly string[] | undefined;
  /** More fields, such as Set-Cookie. None may belong to the handshake or frame a body. */
  readonly headers?: MessageHeadersInit | undefined;
}

/** The response that opens a WebSocket. */
export interface WebSocketResponse {
  readonly status: 101;
  readonly headers: MessageHeaders;
  /** The status line, the fields and the blank line, as bytes. */
  generate(): Uint8Array<ArrayBuffer>;
}

const HANDSHAKE_FIELD = /^(?:upgrade|connection|sec-websocket-(?:accept|protocol|extensions))$/i;

/** Makes the 101 response to a handshake. Throws `HttpError` for a choice that cannot be sent. */
export function acceptWebSocket(
  upgrade: WebSocketUpgrade,
  options: AcceptWebSocketOptions = {},
): WebSocketResponse {
  warnOfUnknownOptions('acceptWebSocket', options, ['protocol', 'extensions', 'headers']);
  const { protocol, extensions = [], headers: extra } = options;
  if (typeof upgrade?.accept !== 'string') {
    throw new TypeError('Expected the handshake that head.websocketUpgrade() gives');
  }
  if (protocol !== undefined && !upgrade.protocols.includes(protocol)) {
    throw badChoice(`The client did not offer the subprotocol ${quote(String(protocol))}`);
  }
  const offered = upgrade.extensions.map(extensionName);
  for (const extension of extensions) {
    const name = extensionName(extension);
    if (name === undefined) throw badChoice(`The extension ${quote(extension)} is malformed`);
    if (!offered.includes(name)) {
      throw badChoice(`The client did not offer the extension ${quote(name)}`);
    }
  }

  const headers = new MessageHeaders({
    Upgrade: 'websocket',
    Connection: 'Upgrade',
    'Sec-WebSocket-Accept': upgrade.accept,
    'Sec-WebSocket-Protocol': protocol,
    'Sec-WebSocket-Extensions': extensions.join(', ') || undefined,
  });
  for (const [name, value] of new MessageHeaders(extra)) {
    if (HANDSHAKE_FIELD.test(name)) throw badChoice(`The handshake itself sets ${quote(name)}`);
    headers.append(name, value);
  }
  refuseFraming(headers);
  return {
    status: 101,
    headers,
    generate() {
      refuseFraming(headers);
      return new HttpResponse({ statusCode: 101, headers }).generate();
    },
  };
}

/** RFC 9110, section 8.6, and RFC 9112, section 6.1. */
function refuseFraming(headers: MessageHeaders): void {
  const name = ['Content-Length', 'Transfer-Encoding'].find((each) => headers.has(each));
  if (name !== undefined) throw badChoice(`A 101 response cannot have ${quote(name)}`);
}

/** The fault is the server's own, hence the status. */
function badChoice(message: string): HttpError {
  return new HttpError('InvalidWebSocketHandshake', message, { status: 500 });
}
