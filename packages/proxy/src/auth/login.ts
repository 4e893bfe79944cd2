// What to tell an HTTP proxy with one request, round after round. It does no I/O.
import type { MessageHeaders, ResponseHead } from '@x/message';
import { ProxyError, unauthorized } from '../proxy-error.js';
import { type AuthChallenge, readChallenges } from './challenges.js';
import { basicAuthorization, type ProxyCredentials } from './credentials.js';
import type { DigestSession } from './digest.js';

const MAX_ROUNDS = 8;
/** One answer, and two more for stale nonces. */
const MAX_DIGEST_ANSWERS = 3;
const FIELD_VALUE = /^[!-~][\t -~]*$/;
/** Only these are named in errors, since other text from a proxy could repeat the credentials. */
const KNOWN_SCHEMES = ['Basic', 'Bearer', 'Digest', 'Kerberos', 'Negotiate', 'NTLM'];

/** A 407, as `onProxyChallenge` is shown it. */
export interface ProxyChallenge {
  /** The proxy's scheme, host and port. */
  readonly proxy: URL;
  readonly method: string;
  /** `host:port` for CONNECT, and otherwise the URL. */
  readonly target: string;
  readonly response: ResponseHead;
  readonly challenges: readonly AuthChallenge[];
  /** Counts this request's 407s, from 1. */
  readonly round: number;
  /** Yours to write in. It is the same object in each round of one request. */
  readonly state: Record<string, unknown>;
  /** Aborts when the answer is no longer wanted. */
  readonly signal: AbortSignal | undefined;
}

/** How to answer an HTTP proxy that asks who is calling. */
export interface ProxyAuthOptions {
  /**
   * `basic` and `digest` use only that scheme. `any` sends nothing until the proxy asks.
   * Default: Basic at once, and Digest if the proxy asks for it; with `onProxyChallenge`, `any`.
   */
  readonly proxyAuthScheme?: 'basic' | 'digest' | 'any' | undefined;
  /** Gives the next Proxy-Authorization, or `undefined` to leave the 407 to Digest and Basic. */
  readonly onProxyChallenge?:
    | ((challenge: ProxyChallenge) => string | undefined | Promise<string | undefined>)
    | undefined;
}

/** One request's dealings with an HTTP proxy. */
export interface ProxyLogin {
  /** The fields to set on the next attempt. They hold the credentials. */
  readonly fields: readonly (readonly [name: string, value: string])[];
  /** Whether a 407 might be answered, so that it is worth keeping the request's body. */
  readonly canAnswer: boolean;
  /** Whether the last answer may be good only on the connection that was asked, as in NTLM. */
  readonly needsSameConnection: boolean;
  /** Hears a 407. It resolves if the request should be sent again, or rejects with `ProxyUnauthorized`. */
  answer(response: ResponseHead, signal?: AbortSignal): Promise<void>;
}

/** Who we are to one proxy, and what it has asked for so far. */
export interface Account extends ProxyAuthOptions {
  /** The proxy's scheme, host and port. */
  readonly name: string;
  readonly auth: ProxyCredentials | undefined;
  asksFor: 'basic' | 'digest' | undefined;
}

/** Whether a 407 from this proxy might be answered. */
export function canAnswer({ auth, proxyAuthScheme, onProxyChallenge }: Account): boolean {
  return onProxyChallenge !== undefined || (auth !== undefined && proxyAuthScheme !== 'basic');
}

/** A login that knows Basic and Digest, and asks `onProxyChallenge` first. */
export class Login implements ProxyLogin {
  readonly #account: Account;
  readonly #method: string;
  readonly #target: string;
  readonly #headers: MessageHeaders;
  readonly #state: Record<string, unknown> = {};
  #authorization: string | undefined;
  #sent: 'nothing' | 'given' | 'basic' | 'digest' | 'hook' = 'nothing';
  #digest: DigestSession | undefined;
  #digestAnswers = 0;
  #round = 0;

  /** `headers` are the user's fields for the proxy. `digest` is a session to go on with. */
  constructor(
    account: Account,
    method: string,
    target: string,
    headers: MessageHeaders,
    digest: DigestSession | undefined,
  ) {
    this.#account = account;
    this.#method = method;
    this.#target = target;
    this.#headers = headers;
    const { auth, asksFor, proxyAuthScheme, onProxyChallenge } = account;
    const first = asksFor ?? proxyAuthScheme ?? (onProxyChallenge ? 'any' : 'basic');
    if (headers.has('proxy-authorization')) this.#sent = 'given';
    else if (digest) this.#useDigest(digest);
    else if (auth && first === 'basic') this.#use('basic', basicAuthorization(auth));
  }

  /** Whether a value is a login of this copy, for this account. */
  static isFor(login: ProxyLogin | undefined, account: Account): login is Login {
    return login !== undefined && #account in login && login.#account === account;
  }

  get fields(): [string, string][] {
    const authorization = this.#authorization;
    if (authorization === undefined) return [...this.#headers];
    if (this.#headers.size === 0) return [['Proxy-Authorization', authorization]];
    const others = this.#headers.filter((name) => name.toLowerCase() !== 'proxy-authorization');
    return [...others, ['Proxy-Authorization', authorization]];
  }

  get canAnswer(): boolean {
    return canAnswer(this.#account);
  }

  get needsSameConnection(): boolean {
    return this.#sent === 'hook';
  }

  /** The session of the last Digest answer, for the next request to go on with. */
  get digest(): DigestSession | undefined {
    return this.#digest;
  }

  async answer(response: ResponseHead, signal?: AbortSignal): Promise<void> {
    if (++this.#round > MAX_ROUNDS) {
      throw unauthorized(`still wants credentials after ${MAX_ROUNDS} answers`, response);
    }
    const challenges = readChallenges(response.headers);
    const own = await this.#askHook(response, challenges, signal);
    if (own !== undefined) this.#use('hook', own);
    else if (!(await this.#answerWithPassword(challenges))) {
      throw unauthorized(this.#problem(challenges), response);
    }
  }

  async #askHook(
    response: ResponseHead,
    challenges: readonly AuthChallenge[],
    signal: AbortSignal | undefined,
  ): Promise<string | undefined> {
    const { name, onProxyChallenge } = this.#account;
    let value: unknown;
    try {
      value = await onProxyChallenge?.({
        ...{ proxy: new URL(name), method: this.#method, target: this.#target },
        ...{ response, challenges, round: this.#round, state: this.#state, signal },
      });
    } catch (cause) {
      throw unauthorized('wants credentials, and onProxyChallenge failed', response, cause);
    }
    if (value === undefined || value === null) return undefined;
    if (typeof value === 'string' && FIELD_VALUE.test(value)) return value;
    const message = 'onProxyChallenge must give one line of ASCII text, or undefined';
    throw new ProxyError('ProxyConfig', message);
  }

  async #answerWithPassword(challenges: readonly AuthChallenge[]): Promise<boolean> {
    const account = this.#account;
    const { auth, proxyAuthScheme } = account;
    if (auth === undefined || proxyAuthScheme === 'basic') return false;
    const offers = (name: string): boolean => challenges.some(({ scheme }) => scheme === name);
    const digest = offers('digest') && (await import('./digest.js')).startDigest(challenges, auth);
    if (digest) {
      // RFC 7616, section 3.3: unless its nonce was stale, a refused answer was a wrong password.
      const mostAnswers = digest.followsStale ? MAX_DIGEST_ANSWERS : 1;
      if (++this.#digestAnswers > mostAnswers) return false;
      account.asksFor = 'digest';
      this.#useDigest(digest);
      return true;
    }
    const isUntried = this.#sent === 'nothing' || this.#sent === 'hook';
    if (!offers('basic') || !isUntried || proxyAuthScheme === 'digest') return false;
    account.asksFor = 'basic';
    this.#use('basic', basicAuthorization(auth));
    return true;
  }

  #problem(challenges: readonly AuthChallenge[]): string {
    const sent = this.#sent;
    const offered = KNOWN_SCHEMES.filter((name) =>
      challenges.some(({ scheme }) => scheme === name.toLowerCase()),
    );
    const wasWanted = offered.length === 0 || offered.some((name) => name.toLowerCase() === sent);
    if (sent === 'given' || sent === 'hook' || (sent !== 'nothing' && wasWanted)) {
      return 'rejected the credentials';
    }
    if (this.#account.auth === undefined || offered.length === 0) return 'wants credentials';
    return `wants ${offered.join(' or ')} in a form that only onProxyChallenge or another proxyAuthScheme can give`;
  }

  #useDigest(digest: DigestSession): void {
    this.#use('digest', digest.authorize(this.#method, this.#target));
    this.#digest = digest;
  }

  #use(kind: 'basic' | 'digest' | 'hook', authorization: string): void {
    this.#sent = kind;
    this.#authorization = authorization;
    this.#digest = undefined;
  }
}
