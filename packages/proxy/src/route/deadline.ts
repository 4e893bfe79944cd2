// The `timeout` option, and its errors.
import { ProxyError } from '../proxy-error.js';

/** Milliseconds. */
export const DEFAULT_TIMEOUT = 30_000;

/** What ends a handshake early. */
export interface DeadlineOptions {
  /** Milliseconds for the whole handshake, or `Infinity`. Default: 30 000. */
  readonly timeout?: number | undefined;
  /** Aborts the handshake, which rejects with its reason. It has no hold on an open tunnel. */
  readonly signal?: AbortSignal | undefined;
}

/** Checks the `timeout` option and fills in its default. */
export function checkTimeout(timeout: number = DEFAULT_TIMEOUT): number {
  if (typeof timeout === 'number' && timeout > 0) return timeout;
  throw new ProxyError('ProxyConfig', 'timeout must be above 0 milliseconds, or Infinity');
}

/** The error for a proxy that took too long. */
export function tunnelTimedOut(timeout: number): Error {
  return new ProxyError('ProxyTimeout', `The tunnel was not ready within ${timeout} ms`);
}

/** The error for a connection that took too long. */
export function connectionTimedOut(timeout: number): Error {
  const error = new Error(`The connection was not ready within ${timeout} ms`);
  return Object.assign(error, { code: 'ETIMEDOUT' });
}
