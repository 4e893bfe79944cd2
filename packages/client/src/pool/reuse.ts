// What a response says about using its connection again.
import type { MessageHeaders } from '@x/headers';

/** How long before the server's close the last request leaves, so that the two do not cross. */
const MARGIN = 1000;
const TIMEOUT_HINT = /(?:^|[,;])[ \t]*timeout[ \t]*=[ \t]*"?(\d+(?:\.\d+)?)/i;

/** The lesser of `idle` and what the Keep-Alive field leaves, in milliseconds. */
export function idleTimeAfter(headers: MessageHeaders, idle: number): number {
  const field = headers.get('keep-alive');
  const seconds = field === undefined ? undefined : TIMEOUT_HINT.exec(field)?.[1];
  if (seconds === undefined) return idle;
  const hint = Number(seconds) * 1000;
  return Math.min(idle, Math.max(hint - MARGIN, hint / 2));
}

/**
 * Whether a proxy has said that it keeps the connection. Silence is not enough: tinyproxy closes
 * after each answer without a word, and a POST that crossed that close could not be sent again.
 */
export function promisesKeepAlive(headers: MessageHeaders): boolean {
  return (
    headers.hasToken('connection', 'keep-alive') ||
    headers.hasToken('proxy-connection', 'keep-alive') ||
    headers.has('keep-alive')
  );
}
