import { ClientConnection } from '@x/connection';
import type { ParserOptions } from '@x/headers';
import { checkLimit } from '@x/headers/options';
import type { ContentDecoder } from '@x/message/coding';
import type { RouterOptions } from '@x/proxy';
import { resolveTimeouts } from '@x/transport';

/** How long a client waits, in milliseconds. `Infinity` lifts a timeout. */
export interface ClientTimeouts {
  /** For a connection to come free, when an origin has all it may. Default: 300 s. */
  readonly queue?: number | undefined;
  /** For a new connection, with its tunnel and TLS. Default: 30 s. */
  readonly connect?: number | undefined;
  /** For the server to take more of a request. Default: 300 s. */
  readonly write?: number | undefined;
  /** For the whole response head, once the request is sent. Default: 300 s. */
  readonly head?: number | undefined;
  /** For each next piece of a response body. Default: 300 s. */
  readonly body?: number | undefined;
  /** Before an unused connection is closed. Default: 4 s, which is less than most servers wait. */
  readonly idle?: number | undefined;
}

/** Bytes as they were on the wire, inside any TLS. */
export interface WireBytes {
  readonly direction: 'sent' | 'received';
  /** All but `http` are a proxy's handshake. */
  readonly protocol: 'http' | 'connect' | 'socks4' | 'socks5';
  /** A copy. They hold any credentials, so mask those before you log them. */
  readonly bytes: Uint8Array;
}

/** What both forms of `createClient` take. The parser options apply to responses. */
export interface CommonClientOptions extends ParserOptions, Omit<RouterOptions, 'onHandshake'> {
  readonly timeouts?: ClientTimeouts | undefined;
  /** Further requests wait their turn. Default: 64. */
  readonly maxConnectionsPerOrigin?: number | undefined;
  /** How many redirects `fetch` follows. Default: 20. */
  readonly maxRedirects?: number | undefined;
  /**
   * The most that `fetch` lets a compressed body expand to. Default: 64 MiB for one that is read
   * whole, and no limit for one that is streamed.
   */
  readonly maxDecodedSize?: number | undefined;
  /** More content codings for `fetch` to ask for and undo. */
  readonly decoders?: Readonly<Record<string, ContentDecoder>> | undefined;
  /** Sees every byte that is sent or received. */
  readonly onWire?: ((piece: WireBytes) => void) | undefined;
}

/** The members of `CommonClientOptions`, less those that the router reads. */
export const COMMON_OPTIONS: readonly (keyof CommonClientOptions)[] = [
  'limits',
  'tolerate',
  'alsoTolerate',
  'onTolerated',
  'timeouts',
  'maxConnectionsPerOrigin',
  'maxRedirects',
  'maxDecodedSize',
  'decoders',
  'onWire',
];

/** Every timeout, in milliseconds. */
export type Timeouts = Readonly<Record<keyof ClientTimeouts, number>>;

/** Checked options. */
export interface Settings {
  readonly parserOptions: ParserOptions;
  readonly timeouts: Timeouts;
  readonly maxConnections: number;
  readonly maxRedirects: number;
  readonly maxDecodedSize: number | undefined;
  readonly decoders: Readonly<Record<string, ContentDecoder>>;
  readonly onWire: CommonClientOptions['onWire'];
}

const DEFAULT_TIMEOUTS = {
  queue: 300_000,
  connect: 30_000,
  write: 300_000,
  head: 300_000,
  body: 300_000,
  idle: 4000,
};

/** Checks the options now, so that a mistake does not wait for the first request. */
export function resolveSettings(options: CommonClientOptions): Settings {
  const {
    limits,
    tolerate,
    alsoTolerate,
    onTolerated,
    maxDecodedSize,
    maxConnectionsPerOrigin = 64,
  } = options;
  const parserOptions = { limits, tolerate, alsoTolerate, onTolerated };
  // Throws for a bad limit or tolerance.
  new ClientConnection(parserOptions);
  if (maxConnectionsPerOrigin === 0) throw new RangeError('maxConnectionsPerOrigin cannot be 0');
  return {
    parserOptions,
    timeouts: resolveTimeouts(options.timeouts, DEFAULT_TIMEOUTS),
    maxConnections: checkLimit('maxConnectionsPerOrigin', maxConnectionsPerOrigin),
    maxRedirects: checkLimit('maxRedirects', options.maxRedirects ?? 20),
    maxDecodedSize:
      maxDecodedSize === undefined ? undefined : checkLimit('maxDecodedSize', maxDecodedSize),
    decoders: options.decoders ?? {},
    onWire: options.onWire,
  };
}
