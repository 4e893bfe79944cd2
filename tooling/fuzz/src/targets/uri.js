// Uri, request targets and percent-encoding.
import { isIPv6 } from 'node:net';
import {
  parseRequestTarget,
  percentDecode,
  percentDecodeBytes,
  percentEncode,
  Uri,
  UriError,
} from '@x/uri';
import { taint } from '../inputs/hostile-parts.js';
import { mutate } from '../inputs/mutate.js';
import { reference, requestTarget } from '../inputs/uri-grammar.js';
import { errors } from '../oracles/errors.js';
import { outcomeOf } from '../outcome.js';
import { check, checkEqual } from '../violation.js';
import { readStream } from './streaming.js';

/** @import { RequestTarget } from '@x/uri' */
/** @import { Random } from '../random.js' */
/** @import { Oracle, Outcome, Target } from '../types.js' */

/** @typedef {{ text: string, other: string }} References */
/** @typedef {{ uri: Uri, encoded: string }} Parsed */

// RFC 3986, appendix A, as one expression. Node judges what is inside an IPv6 literal.
/** @param {string} more */
const chars = (more) => `(?:[\\w.~!$&'()*+,;=${more}-]|%[\\da-f]{2})`;
const IP_FUTURE = "v[\\da-f]+\\.[\\w.~!$&'()*+,;=:-]+";
const HOST = `(?:\\[(?:(?<ipv6>[\\da-f:.]+)|${IP_FUTURE})\\]|${chars('')}*)`;
const WITH_AUTHORITY = `//(?:${chars(':')}*@)?${HOST}(?::\\d*)?(?:/${chars(':@/')}*)?`;
const REFERENCE = new RegExp(
  `^(?:[a-z][a-z\\d+.-]*:|(?![^/?#]*:))(?:${WITH_AUTHORITY}|(?!//)${chars(':@/')}*)` +
    `(?:\\?${chars(':@/?')}*)?(?:#${chars(':@/?')}*)?$`,
  'i',
);

/**
 * @param {Random} random
 * @param {string} text
 */
function damaged(random, text) {
  return random.oneIn(3) ? mutate(random, text) : taint(random, text);
}

/** @param {Uri | undefined} uri */
function partsOf(uri) {
  return (
    uri && [
      String(uri),
      uri.scheme,
      uri.userinfo,
      uri.host,
      uri.port,
      uri.path,
      uri.query,
      uri.fragment,
    ]
  );
}

/**
 * Exactly the references of RFC 3986 are accepted, and their parts add up to the text.
 * @type {Oracle<References, Parsed>}
 */
function uriGrammar(_target, { text }, { value: { uri } }) {
  const match = REFERENCE.exec(text);
  const isValid = match !== null && isIPv6(match.groups?.ipv6 ?? '::');
  checkEqual([!!uri, !!Uri.tryParse(text)], [isValid, isValid], 'the grammar says otherwise');
  if (!uri) return true;
  /** @type {(before: string, part: string | undefined, after?: string) => string} */
  const around = (before, part, after = '') => (part === undefined ? '' : before + part + after);
  const authority = around(`//${around('', uri.userinfo, '@')}`, uri.host, around(':', uri.port));
  const tail = uri.path + around('?', uri.query) + around('#', uri.fragment);
  const joined = around('', uri.scheme, ':') + authority + tail;
  checkEqual([joined, String(uri)], [text, text], 'the parts are not the text');
  return true;
}

/**
 * A `Uri` made from another reads back as itself, and a normal form is its own normal form.
 * @type {Oracle<References, Parsed>}
 */
function derivedUris(_target, { other }, { value: { uri } }) {
  if (!uri) return false;
  const normal = uri.normalize();
  checkEqual(partsOf(normal.normalize()), partsOf(normal), 'a normal form is not normal');
  const derivations = [
    () => normal,
    () => uri.resolve(other),
    () => uri.with({ [other.length % 2 ? 'path' : 'host']: other || undefined }),
    () => void uri.segments,
    () => void uri.toURL(),
  ];
  for (const derive of derivations) {
    /** @type {Outcome<{ made: Uri }>} */
    const { value, error } = outcomeOf((result) => Object.assign(result, { made: derive() }));
    check(!error || error instanceof UriError, 'an error of a foreign type', error?.stack);
    if (!value.made) continue;
    const again = Uri.tryParse(String(value.made));
    checkEqual(partsOf(again), partsOf(value.made), 'a derived URI reads back as another');
  }
  return true;
}

/**
 * Any text survives being encoded into a path segment and decoded.
 * @type {Oracle<References, Parsed>}
 */
function escapes(_target, { text }, { value: { encoded } }) {
  if (encoded === undefined) return false;
  checkEqual(Uri.tryParse(`/${encoded}`)?.path.lastIndexOf('/'), 0, 'not one segment');
  const decoded = [percentDecode(encoded), Buffer.from(percentDecodeBytes(encoded)).toString()];
  checkEqual(decoded, [text, text], 'encoding changed the text');
  return true;
}

/**
 * The target for `Uri`.
 * @type {Target<References, Parsed>}
 */
export const uri = {
  name: 'uri',
  weight: 12,
  errorType: UriError,
  generate: (random) => ({ text: damaged(random, reference(random)), other: reference(random) }),
  read: ({ text }) =>
    outcomeOf((value) => {
      value.encoded = percentEncode(text, 'segment');
      value.uri = Uri.parse(text);
    }),
  oracles: [errors, uriGrammar, derivedUris, escapes],
};

/**
 * A request line takes exactly the targets that `parseRequestTarget` does, and changes none.
 * @type {Oracle<{ text: string }, { target: RequestTarget }>}
 */
function requestLine(_target, { text }, { value: { target } }) {
  if (!text.isWellFormed()) {
    check(!target, 'a lone surrogate is accepted');
    return true;
  }
  const wire = Buffer.from(`GET ${text} HTTP/1.1\r\n\r\n`).toString('latin1');
  const first = readStream('request', { wire }).value.messages?.[0];
  checkEqual(first?.line[2] === text, target !== undefined, 'a request line says otherwise');
  if (target && 'path' in target) {
    const tail = target.path + (target.query === undefined ? '' : `?${target.query}`);
    check(target.form === 'origin' ? text === tail : text.endsWith(tail), 'wrong parts', tail);
  }
  return true;
}

/**
 * The target for `parseRequestTarget`.
 * @type {Target<{ text: string }, { target: RequestTarget }>}
 */
export const target = {
  name: 'target',
  weight: 8,
  errorType: UriError,
  generate: (random) => ({
    text: damaged(random, requestTarget(random, random.pick(['GET', 'GET', 'GET', 'CONNECT']))),
  }),
  read: ({ text }) =>
    outcomeOf((value) => Object.assign(value, { target: parseRequestTarget(text) })),
  oracles: [errors, requestLine],
};
