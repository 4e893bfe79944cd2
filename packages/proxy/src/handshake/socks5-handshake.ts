// SOCKS5: RFC 1928, with the passwords of RFC 1929.
//
//   method -+-> password -+-> connect -> open
//           +-------------+
import { concatBytes, toBytes } from '@x/headers/bytes';
import { warnOfUnknownOptions } from '@x/headers/options';
import { parseIpAddress } from '@x/uri';
import { credential, type ProxyCredentials } from '../auth/credentials.js';
import { checkPort, normalizeHost } from '../host.js';
import { ProxyError } from '../proxy-error.js';
import { Handshake } from './handshake.js';

const VERSION = 5;
const PASSWORD_VERSION = 1;
const NO_AUTHENTICATION = 0;
const PASSWORD = 2;
const NO_ACCEPTABLE_METHOD = 0xff;
const CONNECT = 1;
const RESERVED = 0;
const IPV4 = 1;
const NAME = 3;
const IPV6 = 4;
const SUCCEEDED = 0;
const MAX_FIELD_SIZE = 255;

const REFUSALS: Readonly<Record<number, string | undefined>> = {
  1: 'general failure',
  2: 'not allowed by its rules',
  3: 'network unreachable',
  4: 'host unreachable',
  5: 'connection refused',
  6: 'TTL expired',
  7: 'command not supported',
  8: 'address type not supported',
};

/** Where a SOCKS5 tunnel leads, and who asks. */
export interface Socks5HandshakeOptions {
  /** An IP address, or a name for the proxy to resolve. */
  readonly host: string;
  readonly port: number;
  /** Sent if the proxy asks. Each part may take up to 255 bytes. */
  readonly auth?: ProxyCredentials | undefined;
}

/** An open SOCKS5 tunnel. */
export interface Socks5Result {
  /** A copy of what followed the last reply: the tunnel's first bytes. */
  readonly rest: Uint8Array;
}

/** Asks a SOCKS5 proxy for a tunnel. It takes turns, so send `request()` after each `feed`. */
export class Socks5Handshake extends Handshake<Socks5Result> {
  readonly #authority: string;
  readonly #login: Uint8Array<ArrayBuffer> | undefined;
  readonly #connect: Uint8Array<ArrayBuffer>;
  #awaited: 'method' | 'password' | 'connect' = 'method';
  #unread: Uint8Array = new Uint8Array(0);
  #bytesConsumed = 0;

  constructor(options: Socks5HandshakeOptions) {
    super();
    warnOfUnknownOptions('Socks5Handshake', options, ['host', 'port', 'auth']);
    const host = normalizeHost(options.host);
    const port = checkPort(options.port);
    this.#authority = `${host}:${port}`;
    this.#login = options.auth && loginRequest(options.auth);
    this.#connect = connectRequest(host, port);
    const methods = this.#login ? [NO_AUTHENTICATION, PASSWORD] : [NO_AUTHENTICATION];
    this.send(Uint8Array.of(VERSION, methods.length, ...methods));
  }

  override get bytesConsumed(): number {
    return this.#bytesConsumed;
  }

  /** @internal */
  protected override read(bytes: Uint8Array): Socks5Result | undefined {
    this.#bytesConsumed += bytes.length;
    this.#unread = concatBytes([this.#unread, bytes]);
    while (this.#unread.length >= 2) {
      const [version, code] = this.#unread;
      // Some servers answer a password with the version of SOCKS itself.
      if (version !== VERSION && !(this.#awaited === 'password' && version === PASSWORD_VERSION)) {
        throw new ProxyError('ProxyConnect', "The proxy's reply is not SOCKS5");
      }
      if (this.#awaited === 'connect') return this.#readConnectReply(code);
      if (this.#awaited === 'method') this.#readMethod(code);
      else this.#readVerdict(code);
      this.#unread = this.#unread.subarray(2);
    }
    return undefined;
  }

  /** @internal */
  protected override cutOff(): Error {
    const message = 'The proxy closed the connection before the end of the SOCKS5 handshake';
    return new ProxyError('ProxyConnect', message);
  }

  #readMethod(method: number): void {
    if (method === NO_AUTHENTICATION) {
      this.#ask('connect', this.#connect);
    } else if (method === PASSWORD && this.#login) {
      this.#ask('password', this.#login);
    } else if (method === PASSWORD || method === NO_ACCEPTABLE_METHOD) {
      const wanted = this.#login ? 'something other than a password' : 'credentials';
      throw new ProxyError('ProxyUnauthorized', `The proxy wants ${wanted}`);
    } else {
      const message = `The proxy chose SOCKS5 method ${method}, which was not offered`;
      throw new ProxyError('ProxyConnect', message);
    }
  }

  #readVerdict(status: number): void {
    if (status !== SUCCEEDED) {
      throw new ProxyError('ProxyUnauthorized', 'The proxy rejected the credentials');
    }
    this.#ask('connect', this.#connect);
  }

  #ask(awaited: 'password' | 'connect', request: Uint8Array<ArrayBuffer>): void {
    this.#awaited = awaited;
    this.send(request);
  }

  #readConnectReply(socksReply: number): Socks5Result | undefined {
    if (socksReply !== SUCCEEDED) {
      const reason = REFUSALS[socksReply] ?? `SOCKS5 reply ${socksReply}`;
      const message = `The proxy refused a tunnel to ${this.#authority}: ${reason}`;
      throw new ProxyError('ProxyConnect', message, { socksReply });
    }
    const reply = this.#unread;
    if (reply.length < 5) return undefined;
    // Four fixed bytes, the bound address, and a port.
    const size = 4 + addressSize(reply[3], reply[4]) + 2;
    if (reply.length < size) return undefined;
    this.#bytesConsumed -= reply.length - size;
    return { rest: reply.slice(size) };
  }
}

function addressSize(type: number, firstByte: number): number {
  if (type === IPV4) return 4;
  if (type === IPV6) return 16;
  if (type === NAME) return 1 + firstByte;
  throw new ProxyError('ProxyConnect', `The proxy's reply has the unknown address type ${type}`);
}

function loginRequest(auth: ProxyCredentials): Uint8Array<ArrayBuffer> {
  return Uint8Array.of(
    PASSWORD_VERSION,
    ...counted('username', toBytes(credential(auth, 'username'))),
    ...counted('password', toBytes(credential(auth, 'password'))),
  );
}

function connectRequest(host: string, port: number): Uint8Array<ArrayBuffer> {
  const ip = parseIpAddress(host);
  const address = ip
    ? [ip.length === 4 ? IPV4 : IPV6, ...ip]
    : [NAME, ...counted('host name', toBytes(host))];
  return Uint8Array.of(VERSION, CONNECT, RESERVED, ...address, port >> 8, port & 0xff);
}

/** A field after its length, which is one byte: a longer field would run into the next. */
function counted(what: string, bytes: Uint8Array): number[] {
  if (bytes.length <= MAX_FIELD_SIZE) return [bytes.length, ...bytes];
  throw new ProxyError('ProxyConfig', `A SOCKS5 ${what} can take at most ${MAX_FIELD_SIZE} bytes`);
}
