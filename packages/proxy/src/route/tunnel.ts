// Drives the right handshake over a connection to a proxy. Sockets and web streams share this.
//
//   send CONNECT -+-> 2xx: open
//        ^        +-> 407: answer it, then skip its body or connect again -+
//        +-----------------------------------------------------------------+
import type { Limits, ResponseHead } from '@x/message';
import { watchAbort } from '@x/transport';
import { parseIpAddress } from '@x/uri';
import { Login } from '../auth/login.js';
import type { Hop } from '../choose/chooser.js';
import type { Settings } from '../choose/options.js';
import { speaksHttp } from '../choose/proxy-url.js';
import { ConnectHandshake } from '../handshake/connect-handshake.js';
import type { Handshake } from '../handshake/handshake.js';
import type { ReplyReader } from '../handshake/reply-reader.js';
import { Socks4Handshake } from '../handshake/socks4-handshake.js';
import { Socks5Handshake } from '../handshake/socks5-handshake.js';
import { ProxyError, unauthorized } from '../proxy-error.js';

/** A piece of a handshake, as it was on the wire. */
export interface HandshakeBytes {
  readonly direction: 'sent' | 'received';
  readonly protocol: 'connect' | 'socks4' | 'socks5';
  /** A copy. What is sent holds the credentials, so mask them before you log it. */
  readonly bytes: Uint8Array;
}

/** A connection to a proxy, for the length of a handshake. */
export interface Wire<Connection> {
  /** It does not wait, for a proxy may answer before it has taken the whole request. */
  write(bytes: Uint8Array): void;
  /** The next bytes, or `undefined` at the end. If the connection fails, it throws `ProxyError`. */
  read(): Promise<Uint8Array | undefined>;
  /** Gives the connection up, with `rest` as the first bytes to be read from it. */
  release(rest: Uint8Array): Connection;
  close(reason: unknown): void;
}

/** A tunnel that is wanted. */
export interface TunnelRequest {
  /** As a URL spells it. */
  readonly host: string;
  readonly port: number;
  readonly settings: Settings;
  readonly limits?: Limits | undefined;
  readonly onHandshake?: ((piece: HandshakeBytes) => void) | undefined;
  /** Gives the address of a name. Without it, the proxy is sent the name. */
  readonly resolve?: ((name: string) => string | Promise<string>) | undefined;
  readonly signal: AbortSignal;
}

/** Gets a connection to the proxy. `undefined` says that there can be no second one. */
export type Connect<Connection> = (isFirst: boolean) => Promise<Wire<Connection> | undefined>;

/** An open tunnel. */
export interface Opened<Connection> {
  readonly connection: Connection;
  /** The reply to CONNECT. */
  readonly response: ResponseHead | undefined;
}

interface Result {
  readonly response?: ResponseHead;
  readonly rest: Uint8Array;
}

/** Opens a tunnel. Bad options throw before it connects, and a failure closes the connection. */
export async function tunnelThrough<Connection>(
  hop: Hop,
  request: TunnelRequest,
  connect: Connect<Connection>,
): Promise<Opened<Connection>> {
  const conversation = new Conversation(request, connect);
  const unwatch = watchAbort(request.signal, (reason) => conversation.close(reason));
  try {
    return await (speaksHttp(hop.kind) ? conversation.askHttp(hop) : conversation.askSocks(hop));
  } catch (error) {
    conversation.close(error);
    throw error;
  } finally {
    unwatch();
  }
}

/** Reads to the end of a refusal, and gives whether the connection can take another request. */
export async function skipBody(reply: ReplyReader, wire: Wire<unknown>): Promise<boolean> {
  let isReusable = reply.skipBody();
  while (isReusable === undefined) {
    const bytes = await wire.read().catch(() => undefined);
    isReusable = bytes !== undefined && reply.skipBody(bytes);
  }
  return isReusable;
}

class Conversation<Connection> {
  readonly #request: TunnelRequest;
  readonly #connect: Connect<Connection>;
  #wire: Wire<Connection> | undefined;

  constructor(request: TunnelRequest, connect: Connect<Connection>) {
    this.#request = request;
    this.#connect = connect;
  }

  async askSocks({ kind, auth }: Hop): Promise<Opened<Connection>> {
    const { port, resolve } = this.#request;
    let { host } = this.#request;
    const resolvesHere = kind === 'socks4' || kind === 'socks5';
    if (resolvesHere && resolve && !parseIpAddress(host)) host = await resolve(host);
    if (kind === 'socks4' && host.includes(':')) {
      throw new ProxyError('ProxyConfig', 'SOCKS4 cannot reach an IPv6 address; use SOCKS5');
    }
    const protocol = kind === 'socks4' || kind === 'socks4a' ? 'socks4' : 'socks5';
    const options = { host, port, auth };
    const handshake = new (protocol === 'socks4' ? Socks4Handshake : Socks5Handshake)(options);
    return this.#run(handshake, protocol, await this.#dial(undefined));
  }

  async askHttp(hop: Hop): Promise<Opened<Connection>> {
    const { host, port, settings, limits, signal } = this.#request;
    const login = new Login(
      hop,
      'CONNECT',
      `${host}:${port}`,
      settings.headersFor(true),
      hop.digest,
    );
    let challenge: ResponseHead | undefined;
    for (;;) {
      const handshake = new ConnectHandshake({ host, port, limits, headers: login.fields });
      const kept = this.#wire;
      const wire = kept ?? (await this.#dial(challenge));
      try {
        const opened = await this.#run(handshake, 'connect', wire);
        hop.digest = login.digest;
        return opened;
      } catch (error) {
        if (!(error instanceof ProxyError)) throw error;
        // Some proxies close after a 407 and do not say so.
        const wasClosed = kept !== undefined && handshake.bytesConsumed === 0;
        if (!wasClosed) {
          challenge = error.response;
          if (challenge?.statusCode !== 407) throw error;
          await login.answer(challenge, signal);
        }
        if (wasClosed || !(await skipBody(handshake.reply, wire))) this.close(error);
      }
      signal.throwIfAborted();
    }
  }

  close(reason: unknown): void {
    this.#wire?.close(reason);
    this.#wire = undefined;
  }

  async #dial(challenge: ResponseHead | undefined): Promise<Wire<Connection>> {
    const { signal } = this.#request;
    signal.throwIfAborted();
    this.#wire = await this.#connect(challenge === undefined);
    signal.throwIfAborted();
    if (this.#wire) return this.#wire;
    const problem = 'wants its answer on a new connection, which needs the reconnect option';
    throw unauthorized(problem, challenge as ResponseHead);
  }

  async #run(
    handshake: Handshake<Result>,
    protocol: HandshakeBytes['protocol'],
    wire: Wire<Connection>,
  ): Promise<Opened<Connection>> {
    const { onHandshake, signal } = this.#request;
    let result: Result | undefined;
    for (;;) {
      const due = handshake.request();
      if (due.length > 0) {
        onHandshake?.({ direction: 'sent', protocol, bytes: due.slice() });
        wire.write(due);
      }
      if (result) break;
      const bytes = await wire.read();
      const before = handshake.bytesConsumed;
      try {
        if (bytes === undefined) handshake.finish();
        else result = handshake.feed(bytes);
      } finally {
        const size = handshake.bytesConsumed - before;
        if (onHandshake && bytes && size > 0) {
          onHandshake({
            direction: 'received',
            protocol,
            bytes: new Uint8Array(bytes.subarray(0, size)),
          });
        }
      }
    }
    signal.throwIfAborted();
    this.#wire = undefined;
    return { connection: wire.release(result.rest), response: result.response };
  }
}
