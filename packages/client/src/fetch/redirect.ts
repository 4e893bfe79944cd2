// https://fetch.spec.whatwg.org/#http-redirect-fetch
import type { ResponseHead } from '@x/message';
import { ClientError } from '../client-error.js';
import { resolveLocation } from '../http-url.js';
import type { FetchRequest } from './fetch-request.js';

const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const ABOUT_THE_BODY = [
  'content-encoding',
  'content-language',
  'content-length',
  'content-location',
  'content-type',
  'expect',
  'transfer-encoding',
];
const FOR_ONE_ORIGIN = ['authorization', 'cookie', 'host', 'proxy-authorization'];

/** Whether `fetch` must act on this response rather than return it. */
export function isRedirect(head: ResponseHead, request: FetchRequest): boolean {
  if (request.redirect === 'manual' || !REDIRECT_STATUSES.includes(head.statusCode)) return false;
  return request.redirect === 'error' || head.headers.has('location');
}

/** Turns a request into the one that a redirect asks for, or throws if it cannot be followed. */
export function followRedirect(request: FetchRequest, { statusCode, headers }: ResponseHead): void {
  if (request.redirect === 'error') throw refusal("the redirect mode is 'error'");
  const url = locationOf(headers.getAll('location'), request.url);
  const { method } = request;
  if (statusCode !== 303 && typeof request.body === 'object') {
    throw refusal('a streamed body cannot be sent twice');
  }
  const isSafe = method === 'GET' || method === 'HEAD';
  if (statusCode === 303 ? !isSafe : statusCode < 303 && method === 'POST') {
    request.method = 'GET';
    request.body = undefined;
    for (const name of ABOUT_THE_BODY) request.headers.delete(name);
  }
  if (url.origin !== request.url.origin) {
    for (const name of FOR_ONE_ORIGIN) request.headers.delete(name);
  }
  request.url = url;
}

function locationOf(values: readonly string[], base: URL): URL {
  if (new Set(values).size > 1) throw refusal('it has two Location fields that differ');
  const url = resolveLocation(values[0], base);
  if (url === undefined) throw refusal('its Location is not an http or https URL');
  if (url.username !== '' || url.password !== '') throw refusal('its Location holds credentials');
  return url;
}

function refusal(why: string): ClientError {
  return new ClientError('BadRedirect', `A redirect was not followed: ${why}`);
}
