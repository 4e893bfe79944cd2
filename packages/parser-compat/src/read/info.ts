// A head in the shape that callbacks get.
import type { HeaderInfo } from '../types.js';

/** As `HeaderInfo`, but true to what is there. */
export interface Info extends Partial<Omit<HeaderInfo, 'method'>> {
  headers: string[];
  upgrade: boolean;
  method?: number | string;
}

/** What a request line says. */
export function requestInfo(
  method: number | string,
  url: string,
  versionMajor: number,
  versionMinor: number,
): Info {
  return { headers: [], upgrade: false, method, url, versionMajor, versionMinor };
}

/** What a status line says. */
export function responseInfo(
  versionMajor: number,
  versionMinor: number,
  statusCode: number,
  statusMessage: string,
): Info {
  return { headers: [], upgrade: false, versionMajor, versionMinor, statusCode, statusMessage };
}

/** The values of a field run together, in lower case, or `undefined` if it is absent. */
export function lowerValueOf(headers: readonly string[], lowerName: string): string | undefined {
  let value: string | undefined;
  for (let at = 0; at < headers.length; at += 2) {
    const name = headers[at];
    if (name.length !== lowerName.length || name.toLowerCase() !== lowerName) continue;
    value = (value ?? '') + headers[at + 1].toLowerCase();
  }
  return value;
}

/** Whether the head asks for another protocol, or agrees to one. */
export function isUpgrade({ headers, statusCode = 101 }: Info, connection: string): boolean {
  if (statusCode !== 101 || !connection.includes('upgrade')) return false;
  return lowerValueOf(headers, 'upgrade') !== undefined;
}

/** Whether the version and the Connection field let the connection stay open. */
export function staysOpen({ versionMajor, versionMinor }: Info, connection: string): boolean {
  if (versionMajor && versionMinor) return !connection.includes('close');
  return connection.includes('keep-alive');
}
