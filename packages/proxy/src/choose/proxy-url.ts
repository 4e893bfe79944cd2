// A proxy's URL, read as curl reads it. No error quotes any part of it.
import { percentDecode, unbracketHost } from '@x/uri';
import { checkBasic, type ProxyCredentials } from '../auth/credentials.js';
import { tryNormalizeHost } from '../host.js';
import { ProxyError } from '../proxy-error.js';

const DEFAULT_PORTS = {
  http: 80,
  https: 443,
  socks4: 1080,
  socks4a: 1080,
  socks5: 1080,
  socks5h: 1080,
};
/** curl takes one slash for two. */
const SCHEME = /^([a-z][a-z\d+.-]*):\/+/i;
const PAC_FILE = /(?:\.pac|\/wpad\.dat)$/i;
const IS_PAC = "names a PAC file; give createPacResolver's result as the proxy";
const NEEDS_ESCAPES = 'has a / ? # or \\ before its last @; percent-encode it: %2F %3F %23 %5C';

/** Why `URL` may have refused what follows the credentials. The first that matches is told. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^(?::\d*)?(?:[/?#]|$)/, 'has no host'],
  [/^\w+=/, "is in the form of Windows' settings; give one URL"],
  [/[,;]/, 'has a comma or a semicolon; give one URL'],
  [/\s/, 'has white space in its host or port'],
  [/^\[[^\]]*%/, 'has an IPv6 zone, which is not supported'],
  [/^[\da-f]*:[\da-f]*:[\da-f:.]*$/i, 'has an IPv6 address with no brackets around it'],
  [/^[^:[]*:\d+:/, 'has more after its port; write user:password@host:port'],
  [/^(?:\[.*\]|[^:[]*):(?!\d{0,4}(?:\/|$))/, 'has a port that is not a number from 1 to 65535'],
];

/** What a proxy's URL says. */
export interface ProxyEndpoint {
  readonly kind: keyof typeof DEFAULT_PORTS;
  /** As sockets take it: ASCII, and IPv6 without brackets. */
  readonly host: string;
  readonly port: number;
  /** The scheme, the host and the port, which are safe to show. */
  readonly name: string;
  /** Percent-decoded. */
  readonly auth: ProxyCredentials | undefined;
}

/** Parses a proxy's URL, which is `http://` if it names no scheme. `source` names it in errors. */
export function parseProxyUrl(proxy: string | URL, source: string): URL {
  const text = String(proxy).trim();
  if (/^(["']).*\1$/s.test(text)) throw invalid(source, 'has quotes around it');
  const [start = '', scheme = 'http'] = SCHEME.exec(text) ?? [];
  if (/^pac\+/i.test(scheme)) throw invalid(source, IS_PAC);
  const hostStart = Math.max(start.length, text.lastIndexOf('@') + 1);
  const login = text.slice(start.length, hostStart);
  const rest = text.slice(hostStart);
  // In `http://user:12/34@proxy` the host would be `user`, and it must not be dialled.
  if (/[/?#]/.test(login.replace(/^\/\//, ''))) throw invalid(source, NEEDS_ESCAPES);
  try {
    // `URL` would take the backslash of `DOMAIN\user` for a slash.
    return new URL(
      `${scheme.replace(/^socks$/i, 'socks4')}://${login.replaceAll('\\', '%5C')}${rest}`,
    );
  } catch {
    // The error of `URL` holds its input, password and all, so it cannot be the cause.
    const mistake = MISTAKES.find(([pattern]) => pattern.test(rest));
    throw invalid(source, mistake?.[1] ?? 'has a host that is neither a name nor an address');
  }
}

/** Reads and checks a proxy's URL. */
export function readProxyUrl(proxy: string | URL, source: string = 'The proxy'): ProxyEndpoint {
  if (!proxy) throw invalid(source, 'is missing: give its URL');
  const url = parseProxyUrl(proxy, source);
  const kind = url.protocol.slice(0, -1);
  if (!isKind(kind)) {
    const schemes = Object.keys(DEFAULT_PORTS).map((name) => `${name}://`);
    throw invalid(source, `must start with one of ${schemes.join(' ')}`);
  }
  const { hostname, pathname, username, password } = url;
  // Any other path means nothing, to curl either.
  if (PAC_FILE.test(pathname)) throw invalid(source, IS_PAC);
  if (pathname.length > 1 && hostname === 'localhost' && !speaksHttp(kind)) {
    throw invalid(source, 'names a Unix socket, which is not supported');
  }
  // `URL` leaves the host of a scheme that it does not know percent-encoded.
  const host = tryNormalizeHost(decode(hostname, source));
  if (host === undefined || url.port === '0') throw invalid(source, 'has a bad host or port');
  const port = Number(url.port) || DEFAULT_PORTS[kind];
  const auth =
    username || password
      ? { username: decode(username, source), password: decode(password, source) }
      : undefined;
  if (auth && speaksHttp(kind)) checkBasic(auth);
  return { kind, host: unbracketHost(host), port, name: `${kind}://${host}:${port}`, auth };
}

/** Whether this kind of proxy takes HTTP requests, as opposed to SOCKS. */
export function speaksHttp(kind: ProxyEndpoint['kind']): boolean {
  return kind === 'http' || kind === 'https';
}

function isKind(scheme: string): scheme is ProxyEndpoint['kind'] {
  return Object.hasOwn(DEFAULT_PORTS, scheme);
}

function decode(text: string, source: string): string {
  try {
    return text.includes('%') ? percentDecode(text) : text;
  } catch {
    throw invalid(source, 'has percent-escapes that are not UTF-8; write a plain % as %25');
  }
}

function invalid(source: string, problem: string): ProxyError {
  return new ProxyError('ProxyConfig', `${source} ${problem}`);
}
