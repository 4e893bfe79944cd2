import { findProgram, startDaemon } from './program.js';
import { proxyUrl } from './proxy-url.js';

/** @import { Login } from './proxy-url.js' */

/**
 * Starts microsocks. With `auth` it demands a password. `log()` has each `host:port` that it reached.
 * It has no rules for destinations and resolves any name, so give it only loopback targets.
 * @param {{ auth?: Login }} [options]
 */
export async function startMicrosocks({ auth } = {}) {
  const daemon = await startDaemon(findProgram('microsocks', 'microsocks'), ({ port }) => [
    // Bound to loopback, its IPv4 connections cannot leave the machine.
    ...['-i', '127.0.0.1', '-p', String(port), '-b', '127.0.0.1'],
    ...(auth ? ['-u', auth.username, '-P', auth.password] : []),
  ]);
  return { ...daemon, url: proxyUrl('socks5h', daemon.port, auth), log: daemon.output };
}
