// A head in the shape that callbacks get.
import type { HeaderInfo } from '../types.js';

const LOWER_CASE_BIT = 0x20;

/** As `HeaderInfo`, but true to what is there. */
export interface Info extends Partial<Omit<HeaderInfo, 'method'>> {
  headers: string[];
  upgrade: boolean;
  method?: number | string;
}

/** The head of a request. `upgrade` and `shouldKeepAlive` are filled in later. */
export function requestInfo(
  method: number,
  url: string,
  versionMajor: number,
  versionMinor: number,
  headers: string[],
): Info {
  return {
    headers,
    upgrade: false,
    method,
    url,
    versionMajor,
    versionMinor,
    shouldKeepAlive: false,
  };
}

/** The head of a response, likewise. */
export function responseInfo(
  versionMajor: number,
  versionMinor: number,
  statusCode: number,
  statusMessage: string,
  headers: string[],
): Info {
  return {
    headers,
    upgrade: false,
    versionMajor,
    versionMinor,
    statusCode,
    statusMessage,
    shouldKeepAlive: false,
  };
}

/** The values of a field run together, in lower case, or `undefined` if it is absent. */
function lowerValueOf(
  headers: readonly string[],
  lowerName: string,
  usualName: string,
): string | undefined {
  let value: string | undefined;
  for (let at = 0; at < headers.length; at += 2) {
    const name = headers[at];
    // Changing case is slow, so most names are ruled out without it.
    if (name.length !== lowerName.length) continue;
    if ((name.charCodeAt(0) | LOWER_CASE_BIT) !== lowerName.charCodeAt(0)) continue;
    if (name !== usualName && name.toLowerCase() !== lowerName) continue;
    value = (value ?? '') + headers[at + 1].toLowerCase();
  }
  return value;
}

/** What the Connection fields say, in lower case. */
export function connectionOf({ headers }: Info): string {
  return lowerValueOf(headers, 'connection', 'Connection') ?? '';
}

/** Whether the head asks for another protocol, or agrees to one. */
export function isUpgrade({ headers, statusCode = 101 }: Info, connection: string): boolean {
  if (statusCode !== 101 || connection === '' || !connection.includes('upgrade')) return false;
  return lowerValueOf(headers, 'upgrade', 'Upgrade') !== undefined;
}

/** Whether the version and the Connection field let the connection stay open. */
export function staysOpen({ versionMajor, versionMinor }: Info, connection: string): boolean {
  if (versionMajor && versionMinor) return connection === '' || !connection.includes('close');
  return connection.includes('keep-alive');
}
