// The options of a dispatcher: the client's, and those of undici's agents that have a like meaning.
import { warnOfUnknownOptions } from '@x/headers/options';
import type { NodeClientOptions } from '../socket-client.js';
import { timeoutOf } from './request.js';

type Tls = NonNullable<NodeClientOptions['tls']>;
type Dialling = Pick<NodeClientOptions, 'socketPath' | 'lookup' | 'family' | 'localAddress'>;

/** undici's names, each for the option of ours that it stands for. Ours wins if both are given. */
interface UndiciOptions {
  /** `tls`, with `timeouts.connect` and the options for dialling. */
  readonly connect?: (Tls & Dialling & { readonly timeout?: number | undefined }) | undefined;
  /** `tls` */
  readonly requestTls?: Tls | undefined;
  /** `proxyHeaders` */
  readonly headers?: NodeClientOptions['proxyHeaders'];
  /** `maxConnectionsPerOrigin` */
  readonly connections?: number | null | undefined;
  /** `timeouts.connect` */
  readonly connectTimeout?: number | undefined;
  /** `timeouts.head` and `timeouts.write` */
  readonly headersTimeout?: number | undefined;
  /** `timeouts.body` */
  readonly bodyTimeout?: number | undefined;
  /** `timeouts.idle` */
  readonly keepAliveTimeout?: number | undefined;
  /** `limits.maxHeadersSize` and `limits.maxHeaderLineSize` */
  readonly maxHeaderSize?: number | undefined;
}

/** Only `client.fetch` reads these. With a dispatcher, the caller's `fetch` does that work. */
type ForFetch = 'maxRedirects' | 'maxDecodedSize' | 'decoders';

/** What `createDispatcher` takes. */
export interface DispatcherOptions extends Omit<NodeClientOptions, ForFetch>, UndiciOptions {}

/** Each may lead connections to a proxy, so to ignore one could send requests direct. */
const HOOKS = ['connect', 'factory', 'clientFactory'];

/** A URL alone names a proxy, as it does for undici's `ProxyAgent`. */
export function toClientOptions(given: DispatcherOptions | string | URL): NodeClientOptions {
  if (typeof given === 'string' || given instanceof URL) return { proxy: given };
  if (typeof given !== 'object' || given === null) {
    throw new TypeError('createDispatcher takes an object of options, or the URL of a proxy');
  }
  for (const name of HOOKS) {
    if (typeof given[name as keyof DispatcherOptions] !== 'function') continue;
    throw new TypeError(`createDispatcher takes no ${name} function; use proxy, tls or lookup`);
  }
  // biome-ignore format: a list of words reads better filled
  const {
    connect, requestTls, headers, connections, connectTimeout, headersTimeout, bodyTimeout,
    keepAliveTimeout, maxHeaderSize, maxRedirects, maxDecodedSize, decoders, ...ours
  }: DispatcherOptions & Pick<NodeClientOptions, ForFetch> = given;
  warnOfUnknownOptions('createDispatcher', { maxRedirects, maxDecodedSize, decoders }, []);

  const { timeout, socketPath, lookup, family, localAddress, ...tls } = connect ?? {};
  const head = timeoutOf('headersTimeout', headersTimeout);
  const timeouts = {
    connect: timeoutOf('connectTimeout', timeout ?? connectTimeout),
    write: head,
    head,
    body: timeoutOf('bodyTimeout', bodyTimeout),
    idle: keepAliveTimeout,
  };
  return {
    socketPath,
    lookup,
    family,
    localAddress,
    proxyHeaders: headers,
    maxConnectionsPerOrigin: connections === undefined ? undefined : connections || Infinity,
    ...ours,
    tls: { ...requestTls, ...tls, ...ours.tls },
    timeouts: { ...timeouts, ...ours.timeouts },
    limits: { maxHeadersSize: maxHeaderSize, maxHeaderLineSize: maxHeaderSize, ...ours.limits },
  };
}
