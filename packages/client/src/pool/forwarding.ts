// A request that an HTTP proxy reads and passes on, as opposed to one in a tunnel.
import { MessageHeaders } from '@x/headers';
import type { ResponseHead } from '@x/message';
import { ProxyError, type ProxyLogin } from '@x/proxy';
import { BodySource } from '@x/transport';
import type { Call } from '../request/call.js';
import { absoluteTarget, type OriginHead } from '../request/request-head.js';

/** Gives the proxy's fields for one try at a request. */
export type LogIn = (method: string, target: string, previous?: ProxyLogin) => ProxyLogin;

const CHALLENGE = /^HTTP\/1\.\d 407\D/;

/** The head of a call as the proxy is to get it. */
export function forwardedHead<Socket>(
  call: Call<Socket>,
  origin: string,
  logIn: LogIn,
): OriginHead {
  const { head, body } = call;
  // A call with no such target is given a tunnel.
  const rawTarget = absoluteTarget(origin, head) as string;
  const login = logIn(head.method, rawTarget, call.login);
  call.login = login;
  if (login.canAnswer && !BodySource.isWhole(body)) body.keepCopy();
  const headers = new MessageHeaders(head.headers);
  for (const [name] of login.fields) headers.delete(name);
  for (const [name, value] of login.fields) headers.append(name, value);
  // Some proxies promise to keep a connection only when they are asked to.
  if (!headers.has('connection')) headers.append('Connection', 'keep-alive');
  return { ...head, rawTarget, headers };
}

/** The error for a 407 that came too late for the copy of a stream. */
export function spentBody(response: ResponseHead): ProxyError {
  const message =
    'The proxy wants the request again (407), but its streamed body is spent; give a Blob or a function';
  return new ProxyError('ProxyUnauthorized', message, { response });
}

/** Whether these first bytes of a response are those of a 407. */
export function isChallenge(opening: readonly number[] | undefined): boolean {
  return opening !== undefined && CHALLENGE.test(String.fromCharCode(...opening));
}

/** The error for a 407 whose head is malformed. */
export function unreadableChallenge(cause: unknown): ProxyError {
  const message = 'The proxy wants credentials (407), and the rest of its answer is malformed';
  return new ProxyError('ProxyUnauthorized', message, { cause });
}
