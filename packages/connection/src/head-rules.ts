// What a head says about the exchange that it is part of.
import type { MessageHeaders } from '@x/headers';
import type { HttpVersion } from '@x/message';

/** Whether another response to the same request follows this one. */
export function isInterim(statusCode: number): boolean {
  return statusCode < 200 && statusCode !== 101;
}

/** Whether a request may be answered with 101 (RFC 9110, section 7.8). */
export function offersUpgrade(version: HttpVersion, headers: MessageHeaders): boolean {
  return version === '1.1' && headers.has('upgrade');
}

/** The names in Upgrade, in lower case and without their versions. */
export function protocolsOf(headers: MessageHeaders): string[] {
  return headers.tokens('upgrade').map((protocol) => protocol.split('/')[0].toLowerCase());
}
