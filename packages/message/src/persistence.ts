// What a head says about its connection.
import type { MessageHeaders } from '@x/headers';
import type { HttpVersion } from './events.js';

/** Whether the connection may be used again after this message (RFC 9112, section 9.3). */
export function allowsKeepAlive(version: HttpVersion, headers: MessageHeaders): boolean {
  if (headers.hasToken('connection', 'close')) return false;
  return version === '1.1' || headers.hasToken('connection', 'keep-alive');
}

/** Whether the client may hold back its body until it gets a 100 (RFC 9110, section 10.1.1). */
export function expectsContinue(version: HttpVersion, headers: MessageHeaders): boolean {
  return version === '1.1' && headers.hasToken('expect', '100-continue');
}
