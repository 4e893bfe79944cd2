// What is sent: the first request, and the ones that redirects lead to. The rules are curl's,
// which differ from those of Fetch.
import { type RequestOptions, resolveLocation } from '@x/client/node';
import { MessageHeaders } from '@x/headers';
import { isToken } from '@x/headers/syntax';
import type { ResponseHead } from '@x/message';
import { CommandError, EXIT_FAILED, usageError } from '../exit.js';
import { type Fields, readFields } from './fields.js';
import type { FetchOptions } from './options.js';
import { prepareUpload, type Upload } from './upload.js';

/** One request of a chain. */
export interface Hop {
  readonly url: URL;
  readonly fields: Fields;
  readonly upload: Upload | undefined;
  /** How many redirects came before it. */
  readonly redirects: number;
}

const MAX_REDIRECTS = 50;
const FOR_ONE_ORIGIN = ['authorization', 'cookie', 'host', 'proxy-authorization'];
const FOR_THE_BODY = ['content-length', 'content-type', 'expect', 'transfer-encoding'];

/** The request that the command line asks for. */
export async function firstHop(
  target: string,
  options: FetchOptions,
  signal: AbortSignal,
): Promise<Hop> {
  const { request: method, header = [], proxyHeader = [], data } = options;
  // No error quotes these two: a URL may hold a password, and `-X` is an easy slip for `-x`.
  const url = httpUrl(/^[a-z][a-z\d+.-]*:\//i.test(target) ? target : `http://${target}`);
  if (url === undefined || /^[/\\]/.test(target)) throw usageError('Give an http or https URL');
  if (method !== undefined && (!isToken(method) || method === 'CONNECT')) {
    throw usageError('Give --request a method, such as PUT. For a proxy or a tunnel, use --proxy');
  }
  const sources = [...header, ...proxyHeader, ...data.map(({ text }) => text)];
  if (sources.filter((source) => source === '@-').length > 1) {
    throw usageError('Standard input can be read only once');
  }
  const fields = await readFields(header, signal);
  if (fields.dropped.has('authorization')) url.username = url.password = '';
  const upload = await prepareUpload(data, signal);
  checkFraming(fields.given, upload === undefined ? 0 : upload.size);
  return { url, fields, upload, redirects: 0 };
}

/** A hop as the client takes it, with the default method and fields. */
export function requestOf({ fields, upload }: Hop, options: FetchOptions): RequestOptions {
  const { given, dropped } = fields;
  const headers = new MessageHeaders(given);
  const byDefault = (name: string, value: string): void => {
    if (!given.has(name) && !dropped.has(name.toLowerCase())) headers.append(name, value);
  };
  byDefault('User-Agent', 'h1kit');
  byDefault('Accept', '*/*');
  if (options.compressed) byDefault('Accept-Encoding', 'gzip, deflate, br');
  if (upload === undefined) {
    return { method: options.request ?? (options.head ? 'HEAD' : 'GET'), headers };
  }
  byDefault('Content-Type', 'application/x-www-form-urlencoded');
  if (upload.size !== undefined && !given.has('transfer-encoding')) {
    byDefault('Content-Length', String(upload.size));
  }
  // A proxy may ask for the request again.
  const body = upload.size === undefined ? upload.open() : () => upload.open();
  return { method: options.request ?? 'POST', headers, body };
}

/** Whether a response sends the client elsewhere. */
export function isRedirect({ statusCode, headers }: ResponseHead): boolean {
  return statusCode >= 300 && statusCode < 400 && Boolean(headers.get('location'));
}

/** The request that a redirect asks for. Throws if it cannot be followed. */
export function nextHop(hop: Hop, { statusCode, headers }: ResponseHead): Hop {
  if (hop.redirects === MAX_REDIRECTS) throw notFollowed(`${MAX_REDIRECTS} came before it`);
  const url = resolveLocation(headers.getAll('location')[0], hop.url);
  if (url === undefined) throw notFollowed('its Location is not an http or https URL');

  const given = new MessageHeaders(hop.fields.given);
  if (url.origin !== hop.url.origin) {
    for (const name of FOR_ONE_ORIGIN) given.delete(name);
  } else if (url.username === '' && url.password === '') {
    Object.assign(url, { username: hop.url.username, password: hop.url.password });
  }
  let { upload } = hop;
  if (upload !== undefined && statusCode >= 301 && statusCode <= 303) {
    upload = undefined;
    for (const name of FOR_THE_BODY) given.delete(name);
  }
  if (upload !== undefined && upload.size === undefined) {
    throw notFollowed('a long body from a pipe cannot be sent twice; put it in a file');
  }
  return { url, fields: { ...hop.fields, given }, upload, redirects: hop.redirects + 1 };
}

function httpUrl(text: string): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

/** The client refuses these too, but only once it has connected, and not as wrong usage. */
function checkFraming(given: MessageHeaders, size: number | undefined): void {
  const length = given.get('content-length');
  if (given.has('transfer-encoding')) {
    if (given.tokens('transfer-encoding').at(-1)?.toLowerCase() !== 'chunked' || length) {
      throw usageError('Transfer-Encoding must end in chunked, and cannot go with Content-Length');
    }
  } else if (given.has('content-length') && size !== undefined && length !== String(size)) {
    throw usageError(`Content-Length must be the size of the body, which is ${size}`);
  }
}

function notFollowed(why: string): CommandError {
  return new CommandError(`A redirect was not followed: ${why}`, EXIT_FAILED);
}
