// On Node, making a `Request` and a `Response` and reading its stream costs several times what the
// rest of an exchange does. With `overrideGlobalObjects`, stand-ins put that off until it is needed.
import { type FetchObjects, STANDARD_OBJECTS } from '../../fetch/fetch-handler.js';
import { LightRequest } from './light-request.js';
import { LightResponse } from './light-response.js';
import { replaceClass } from './stand-in.js';

/** A path and query that `URL` would leave as they are: no dot segment, and nothing to escape. */
const NORMAL_TARGET = /^(?!.*\/(?:\.|%2e))[\w!$%&()*+,./:;=?@~-]*$/i;
const UPPER_CASE = /^[A-Z]+$/;

/** The last origin that proved to be in normal form. A server seldom sees many. */
let normalOrigin = '';
let isOverridden = false;

function normalUrl(origin: string, target: string): string {
  if (origin === normalOrigin && NORMAL_TARGET.test(target)) return origin + target;
  const url = new URL(origin + target);
  if (url.origin === origin) normalOrigin = origin;
  return url.href;
}

const LIGHT_OBJECTS: FetchObjects = {
  toRequest: (origin, target, exchange) =>
    UPPER_CASE.test(exchange.head.method)
      ? (new LightRequest(normalUrl(origin, target), exchange) as unknown as Request)
      : STANDARD_OBJECTS.toRequest(origin, target, exchange),
  toAnswer: (response) => LightResponse.answerOf(response) ?? STANDARD_OBJECTS.toAnswer(response),
};

/** Replaces the global `Response`, and teaches `Request` and `fetch` to take a stand-in. */
export function overrideGlobalObjects(): FetchObjects {
  if (isOverridden) return LIGHT_OBJECTS;
  isOverridden = true;
  const { Request: NativeRequest, fetch: nativeFetch } = globalThis;
  class Request extends NativeRequest {
    constructor(input: RequestInfo | URL, init?: RequestInit) {
      super(LightRequest.unwrap(input), init);
    }
  }
  replaceClass(Request, NativeRequest);
  LightRequest.prototype.constructor = Request;
  const fetch: typeof nativeFetch = (input, init) => nativeFetch(LightRequest.unwrap(input), init);
  Object.assign(globalThis, { Request, Response: LightResponse, fetch });
  return LIGHT_OBJECTS;
}
