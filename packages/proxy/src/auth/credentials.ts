import { decodeLatin1, toBytes } from '@x/headers/bytes';
import { ProxyError } from '../proxy-error.js';

/** A user name and a password as plain text, not percent-encoded. They are sent as UTF-8. */
export interface ProxyCredentials {
  readonly username: string;
  readonly password: string;
}

const NOT_TEXT = /[\0-\x1f\x7f\p{Surrogate}]/u;

/** One credential, once checked. RFC 7617 section 2 forbids control characters. */
export function credential(auth: ProxyCredentials, part: keyof ProxyCredentials): string {
  const text = auth[part];
  if (typeof text === 'string' && !NOT_TEXT.test(text)) return text;
  throw new ProxyError('ProxyConfig', `The proxy ${part} must be text with no control characters`);
}

/** The value of an Authorization field for `user:password` (RFC 7617). Text is sent as UTF-8. */
export function basicCredentials(userAndPassword: string | Uint8Array): string {
  return `Basic ${btoa(decodeLatin1(toBytes(userAndPassword)))}`;
}

/** Throws if a proxy would read other credentials from Basic than these. */
export function checkBasic(auth: ProxyCredentials): void {
  credential(auth, 'password');
  if (credential(auth, 'username').includes(':')) {
    throw new ProxyError('ProxyConfig', 'The username for an HTTP proxy cannot hold a colon');
  }
}

/** The value of Proxy-Authorization. */
export function basicAuthorization(auth: ProxyCredentials): string {
  checkBasic(auth);
  return basicCredentials(`${auth.username}:${auth.password}`);
}
