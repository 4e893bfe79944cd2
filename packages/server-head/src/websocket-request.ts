// The client's opening handshake: RFC 6455, section 4.2.1.
import { sha1 } from '@noble/hashes/legacy.js';
import { HttpError } from '@x/headers';
import { decodeLatin1, encodeLatin1 } from '@x/headers/bytes';
import { isToken, QUOTED_STRING, TOKEN } from '@x/headers/syntax';
import type { RequestHead } from '@x/message';

/** A sound request to open a WebSocket. */
export interface WebSocketUpgrade {
  /** The value of Sec-WebSocket-Accept that answers the client's key. */
  readonly accept: string;
  /** The subprotocols that the client offers, the one it likes best first. */
  readonly protocols: readonly string[];
  /** The extensions that the client offers, each with its parameters, as written. */
  readonly extensions: readonly string[];
}

const KEY_SUFFIX = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
const BASE64_OF_16_BYTES = /^[A-Za-z\d+/]{22}==$/;
const EXTENSION = new RegExp(
  `^(${TOKEN})(?:[ \\t]*;[ \\t]*${TOKEN}(?:[ \\t]*=[ \\t]*(?:${TOKEN}|${QUOTED_STRING}))?)*$`,
);

/** The name of one extension with its parameters, or `undefined` if it is malformed (section 9.1). */
export function extensionName(extension: string): string | undefined {
  return EXTENSION.exec(extension)?.[1];
}

/** Reads the handshake, if the request asks for a WebSocket, and throws if it is broken. */
export function readWebSocketUpgrade(
  { method, version, headers }: RequestHead,
  hasBody: boolean,
): WebSocketUpgrade | undefined {
  if (!headers.hasToken('upgrade', 'websocket')) return undefined;
  if (method !== 'GET') throw broken('must use GET', 'start-line');
  if (version !== '1.1') throw broken('must use HTTP/1.1', 'start-line');
  if (!headers.get('host')) throw broken('needs a Host');
  if (!headers.hasToken('connection', 'upgrade')) throw broken('needs "Connection: Upgrade"');
  if (hasBody) throw broken('cannot have a body');
  if (headers.get('sec-websocket-version') !== '13') {
    throw broken('needs one "Sec-WebSocket-Version: 13"');
  }
  const key = headers.get('sec-websocket-key') ?? '';
  if (!BASE64_OF_16_BYTES.test(key)) {
    throw broken('needs one Sec-WebSocket-Key of 16 bytes in base64');
  }
  const protocols = headers.tokens('sec-websocket-protocol');
  if (!protocols.every(isToken) || new Set(protocols).size < protocols.length) {
    throw broken('must list tokens in Sec-WebSocket-Protocol, each once');
  }
  const extensions = headers.tokens('sec-websocket-extensions');
  if (!extensions.every(extensionName)) throw broken('has a malformed Sec-WebSocket-Extensions');
  return {
    accept: btoa(decodeLatin1(sha1(encodeLatin1(key + KEY_SUFFIX)))),
    protocols,
    extensions,
  };
}

function broken(problem: string, section?: 'start-line'): HttpError {
  return new HttpError('InvalidWebSocketHandshake', `A WebSocket handshake ${problem}`, {
    section,
  });
}
