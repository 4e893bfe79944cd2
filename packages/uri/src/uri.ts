import { removeDotSegments } from './dot-segments.js';
import { type Components, findError, join, split, splitUsual } from './grammar.js';
import { decodeAt, normalizeEscapes } from './percent-encoding.js';
import { UriError } from './uri-error.js';

/** Changes for `Uri.with`, already percent-encoded. A key set to `undefined` removes its part. */
export interface UriParts {
  readonly scheme?: string | undefined;
  readonly userinfo?: string | undefined;
  readonly host?: string | undefined;
  readonly port?: string | number | undefined;
  readonly path?: string | undefined;
  readonly query?: string | undefined;
  readonly fragment?: string | undefined;
}

/** An immutable RFC 3986 reference. Parts are as written: absent is `undefined`, empty is `''`. */
export class Uri {
  /** What stands before the first `:`. */
  readonly scheme: string | undefined;
  /** What stands before the `@` of the authority. */
  readonly userinfo: string | undefined;
  /** A name or an address. An IP literal keeps its brackets. */
  readonly host: string | undefined;
  /** The digits of the port, of which there may be none or any number. */
  readonly port: string | undefined;
  /** The path, which every reference has, if only an empty one. */
  readonly path: string;
  /** What follows the `?`. */
  readonly query: string | undefined;
  /** What follows the `#`. */
  readonly fragment: string | undefined;
  readonly #text: string;

  private constructor(parts: Components, text: string = join(parts)) {
    this.scheme = parts.scheme;
    this.userinfo = parts.userinfo;
    this.host = parts.host;
    this.port = parts.port;
    this.path = parts.path;
    this.query = parts.query;
    this.fragment = parts.fragment;
    this.#text = text;
    Object.freeze(this);
  }

  /** Reads a URI or a relative reference, with no repair. Throws `UriError`. */
  static parse(text: string): Uri {
    if (typeof text !== 'string') throw new TypeError('A URI must be a string');
    const usual = splitUsual(text);
    if (usual !== undefined) return new Uri(usual, text);
    const parts = split(text);
    const error = findError(parts);
    if (error) throw error;
    return new Uri(parts, text);
  }

  /** Like `parse`, but gives `undefined` for bad input. */
  static tryParse(text: string): Uri | undefined {
    if (typeof text !== 'string') return undefined;
    const usual = splitUsual(text);
    const parts = usual ?? split(text);
    return usual === undefined && findError(parts) ? undefined : new Uri(parts, text);
  }

  /** @internal For request targets, which have a grammar of their own. */
  static unchecked(parts: Components, text: string): Uri {
    return new Uri(parts, text);
  }

  /** Whether there is no scheme. */
  get isRelative(): boolean {
    return this.scheme === undefined;
  }

  /** The decoded path segments: `/a%2Fb/` gives `['a/b', '']`. Throws if one is not UTF-8. */
  get segments(): string[] {
    const { path } = this;
    if (!path) return [];
    const root = path[0] === '/' ? 1 : 0;
    let start = pathOffset(this) + root;
    return path
      .slice(root)
      .split('/')
      .map((segment) => {
        const decoded = decodeAt(segment, start);
        start += segment.length + 1;
        return decoded;
      });
  }

  /** Where a reference leads from this URI, which needs a scheme (RFC 3986 section 5.2). */
  resolve(reference: Uri | string): Uri {
    this.#requireScheme();
    const other = toUri(reference);
    const hasOrigin = other.scheme !== undefined || other.host !== undefined;
    const origin = hasOrigin ? other : this;
    let { path, query } = other;
    if (hasOrigin || path) {
      if (!hasOrigin && path[0] !== '/') {
        const base = this.path || (this.host === undefined ? '' : '/');
        path = base.slice(0, base.lastIndexOf('/') + 1) + path;
      }
      path = withoutDots(path, origin.host);
    } else {
      path = this.path;
      query ??= this.query;
    }
    const scheme = other.scheme ?? this.scheme;
    return new Uri({ ...origin, scheme, path, query, fragment: other.fragment });
  }

  /**
   * The normal form of case, escapes and dot segments, and for http, https, ws and wss of the
   * default port and the empty path (RFC 3986 sections 6.2.2 and 6.2.3).
   */
  normalize(): Uri {
    const scheme = this.scheme?.toLowerCase();
    const defaultPort = defaultPortOf(scheme);
    let { host } = this;
    // The inner pass uncovers escaped capitals; the outer one puts the hex digits back in upper case.
    host &&=
      host[0] === '[' ? host.toLowerCase() : normalizeEscapes(normalizeEscapes(host).toLowerCase());
    const port = this.port?.replace(/^0+(?=\d)/, '');
    let path = normalizeEscapes(this.path);
    // Dots in a relative path mean something until it is resolved.
    if (scheme || path[0] === '/') {
      path = path.startsWith('//') ? removeDotSegments(path) : withoutDots(path, host);
    }
    return new Uri({
      scheme,
      userinfo: this.userinfo && normalizeEscapes(this.userinfo),
      host,
      port: port && port !== defaultPort ? port : undefined,
      path: path || (defaultPort && host !== undefined ? '/' : ''),
      query: this.query && normalizeEscapes(this.query),
      fragment: this.fragment && normalizeEscapes(this.fragment),
    });
  }

  /** Whether both have the same normal form, fragment included. */
  equals(other: Uri | string): boolean {
    const mine = this.normalize();
    const theirs = toUri(other).normalize();
    // The request target `//a/b` is a path, and so differs from the reference with the same text.
    return mine.#text === theirs.toString() && mine.host === theirs.host;
  }

  /** A copy with some parts changed. Throws `UriError` for a part that is bad or out of place. */
  with(changes: UriParts): Uri {
    const merged = { ...this, ...changes };
    const parts = { ...merged, port: merged.port?.toString(), path: merged.path ?? '' };
    const { scheme, userinfo, host, port, path, query } = parts;
    if (host === undefined && (userinfo ?? port) !== undefined) {
      throw new UriError('InvalidHost', 'Userinfo and a port need a host');
    }
    // A path or query kept from a request target may be lax: filler stands in for it.
    const keepsPath = path === this.path;
    const error = findError({
      ...parts,
      path: keepsPath ? '-'.repeat(path.length) : path,
      query: query && query === this.query ? '-'.repeat(query.length) : query,
    });
    if (error) throw error;
    // RFC 3986 section 3.3: such a path would be read back as part of a scheme or an authority.
    const misplaced = host !== undefined ? /^[^/]/ : scheme ? /^\/\// : /^\/\/|^[^/:]*:/;
    if (misplaced.test(path) && !(keepsPath && scheme === this.scheme && host === this.host)) {
      const message = 'The path would be read as part of the scheme or the authority';
      throw new UriError('InvalidPath', message, pathOffset(parts));
    }
    return new Uri(parts);
  }

  /** The same text as a WHATWG `URL`, which normalizes it by its own rules. Needs a scheme. */
  toURL(): URL {
    this.#requireScheme();
    // URL would make up a host from the path of `http:a` or `http:///a`.
    const lacksHost = !this.host && /^(?:https?|wss?|ftp):/i.test(this.#text);
    if (lacksHost || !URL.canParse(this.#text)) {
      throw new UriError('UnsupportedUrl', 'A URL cannot have this host or port');
    }
    return new URL(this.#text);
  }

  /** The text that was parsed. */
  toString(): string {
    return this.#text;
  }

  /** The text, for `JSON.stringify`. */
  toJSON(): string {
    return this.#text;
  }

  #requireScheme(): void {
    if (this.isRelative) throw new UriError('RelativeUri', 'The URI has no scheme');
  }
}

/** A `Uri` is known by its shape, since it may come from another copy of this package. */
function toUri(value: Uri | string): Uri {
  return typeof (value as Uri | undefined)?.resolve === 'function'
    ? (value as Uri)
    : Uri.parse(value as string);
}

function pathOffset({ scheme, userinfo, host, port }: Components): number {
  return join({ scheme, userinfo, host, port, path: '' }).length;
}

function defaultPortOf(scheme: string | undefined): string | undefined {
  if (scheme === 'http' || scheme === 'ws') return '80';
  return scheme === 'https' || scheme === 'wss' ? '443' : undefined;
}

function withoutDots(path: string, host: string | undefined): string {
  const result = removeDotSegments(path);
  // `/.//a` must not become `//a`, which names a host.
  return host === undefined && result.startsWith('//') ? `/.${result}` : result;
}
