// SOCKS4, and SOCKS4a, which adds names. One request gets one reply of eight bytes.
import { concatBytes, toBytes } from '@x/headers/bytes';
import { warnOfUnknownOptions } from '@x/headers/options';
import { parseIpAddress, unbracketHost } from '@x/uri';
import { credential } from '../auth/credentials.js';
import { checkPort, normalizeHost } from '../host.js';
import { ProxyError } from '../proxy-error.js';
import { Handshake } from './handshake.js';
import type { Socks5HandshakeOptions, Socks5Result } from './socks5-handshake.js';

const VERSION = 4;
const REPLY_VERSION = 0;
const CONNECT = 1;
const GRANTED = 90;
const NO_IDENTD = 92;
const WRONG_USER = 93;
const REPLY_SIZE = 8;
const MAX_FIELD_SIZE = 255;
/** An address in 0.0.0.0/24 says that a name follows. */
const NAME_FOLLOWS = [0, 0, 0, 1];

/** Asks a SOCKS4 proxy for a tunnel. Any host but an IPv4 address needs one that speaks SOCKS4a. */
export class Socks4Handshake extends Handshake<Socks5Result> {
  readonly #authority: string;
  #reply: Uint8Array = new Uint8Array(0);

  /** Of `auth`, only the user name is sent: SOCKS4 has no passwords. */
  constructor(options: Socks5HandshakeOptions) {
    super();
    warnOfUnknownOptions('Socks4Handshake', options, ['host', 'port', 'auth']);
    const host = normalizeHost(options.host);
    const port = checkPort(options.port);
    this.#authority = `${host}:${port}`;
    const user = terminated('username', options.auth ? credential(options.auth, 'username') : '');
    const ip = parseIpAddress(host);
    const rest =
      ip?.length === 4 && !host.startsWith('0.0.0.')
        ? [...ip, ...user]
        : [...NAME_FOLLOWS, ...user, ...terminated('host name', unbracketHost(host))];
    this.send(Uint8Array.of(VERSION, CONNECT, port >> 8, port & 0xff, ...rest));
  }

  override get bytesConsumed(): number {
    return Math.min(this.#reply.length, REPLY_SIZE);
  }

  /** @internal */
  protected override read(bytes: Uint8Array): Socks5Result | undefined {
    const reply = concatBytes([this.#reply, bytes]);
    this.#reply = reply;
    if (reply.length < 2) return undefined;
    const [version, socksReply] = reply;
    if (version !== REPLY_VERSION) {
      throw new ProxyError('ProxyConnect', "The proxy's reply is not SOCKS4");
    }
    if (socksReply === NO_IDENTD || socksReply === WRONG_USER) {
      const message = 'The proxy could not confirm the user name with identd';
      throw new ProxyError('ProxyUnauthorized', message, { socksReply });
    }
    if (socksReply !== GRANTED) {
      const message = `The proxy refused a tunnel to ${this.#authority}: SOCKS4 reply ${socksReply}`;
      throw new ProxyError('ProxyConnect', message, { socksReply });
    }
    return reply.length < REPLY_SIZE ? undefined : { rest: reply.slice(REPLY_SIZE) };
  }

  /** @internal */
  protected override cutOff(): Error {
    const message = 'The proxy closed the connection before the end of the SOCKS4 handshake';
    return new ProxyError('ProxyConnect', message);
  }
}

function terminated(what: string, text: string): number[] {
  const bytes = toBytes(text);
  if (bytes.length <= MAX_FIELD_SIZE) return [...bytes, 0];
  throw new ProxyError('ProxyConfig', `A SOCKS4 ${what} can take at most ${MAX_FIELD_SIZE} bytes`);
}
