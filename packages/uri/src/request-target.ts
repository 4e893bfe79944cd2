import { type Components, findError, join, split } from './grammar.js';
import { MAX_PORT } from './host-port.js';
import { Uri } from './uri.js';
import { UriError } from './uri-error.js';

/** A request target in one of its four forms (RFC 9112 section 3.2). Text is as written. */
export type RequestTarget =
  | { readonly form: 'origin'; readonly path: string; readonly query: string | undefined }
  | {
      readonly form: 'absolute';
      readonly scheme: string;
      /** Empty if the URI has no authority, which http and https must have. */
      readonly host: string;
      readonly port: number | undefined;
      readonly path: string;
      readonly query: string | undefined;
      readonly uri: Uri;
    }
  | { readonly form: 'authority'; readonly host: string; readonly port: number }
  | { readonly form: 'asterisk' };

const AUTHORITY_FORM = /^(\[[^\]]*\]|[^:/]*):(\d+)$/;
// Browsers leave much unescaped, so only controls, space, `#` and lone surrogates are refused.
const BAD_IN_PATH_OR_QUERY = /[\0- #\x7f\ud800-\udfff]/u;

/** Reads the target of a request line. Throws `UriError`. */
export function parseRequestTarget(text: string): RequestTarget {
  if (text[0] === '/') {
    checkPathAndQuery(text, 0);
    const mark = text.indexOf('?');
    return mark < 0
      ? { form: 'origin', path: text, query: undefined }
      : { form: 'origin', path: text.slice(0, mark), query: text.slice(mark + 1) };
  }
  if (text === '*') return { form: 'asterisk' };
  const parts = readWithHost(text);
  const { scheme, host = '', path, query } = parts;
  if (scheme === undefined) return { form: 'authority', host, port: Number(parts.port) };
  const port = parts.port ? Number(parts.port) : undefined;
  return { form: 'absolute', scheme, host, port, path, query, uri: Uri.unchecked(parts, text) };
}

/** A target of any form, or the empty string, as a `Uri` whose `toString()` is the text. Throws `UriError`. */
export function targetToUri(text: string): Uri {
  if (text === '' || text === '*') return Uri.unchecked({ path: text }, text);
  const target = parseRequestTarget(text);
  if (target.form === 'absolute') return target.uri;
  return Uri.unchecked(target.form === 'origin' ? target : readWithHost(text), text);
}

/** Reads the authority form, which comes out with no scheme, or the absolute form. */
function readWithHost(text: string): Components {
  const authority = AUTHORITY_FORM.exec(text);
  const parts: Components = authority
    ? { host: authority[1], port: authority[2], path: '' }
    : split(text);
  const { scheme, userinfo, host, port } = parts;
  if (!authority && scheme === undefined) {
    const message = 'A request target is "/path", an absolute URI, "host:port" or "*"';
    throw new UriError('InvalidRequestTarget', message);
  }
  // Offsets count in the joined text, which has a `//` that the authority form lacks.
  const shift = authority ? 2 : 0;
  const origin = { scheme, userinfo, host, port, path: '' };
  const error = findError(origin);
  if (error) throw new UriError(error.code, error.message, error.offset - shift);
  const end = join(origin).length - shift;
  // RFC 9110 sections 4.2.1 and 4.2.2.
  if (!host && (authority || /^https?:/i.test(text))) {
    const offset = port === undefined ? end : end - port.length - 1;
    throw new UriError('InvalidHost', 'The host is missing', offset);
  }
  if (port && Number(port) > MAX_PORT) {
    throw new UriError('InvalidPort', 'The port is over 65535', end - port.length);
  }
  checkPathAndQuery(text, end);
  return parts;
}

function checkPathAndQuery(text: string, start: number): void {
  const index = text.slice(start).search(BAD_IN_PATH_OR_QUERY);
  if (index < 0) return;
  const offset = start + index;
  if (text[offset] === '#') {
    throw new UriError('InvalidFragment', 'A request target cannot have a fragment', offset);
  }
  const code = text.lastIndexOf('?', offset) < 0 ? 'InvalidPath' : 'InvalidQuery';
  throw new UriError(code, 'A space, control character or lone surrogate is not allowed', offset);
}
