// Start lines on their way out: checked, and given as bytes, one to a character, with their CRLF.
import { HttpError, type HttpErrorCode } from '@x/headers';
import { quote } from '@x/headers/reader';
import type { HttpVersion, Protocol } from '../events.js';
import { checkTarget, methodLength, USUAL_TARGET } from '../parse/request-line.js';
import { toUtf8 } from '../utf8.js';
import { defaultReasonPhrase } from './reason-phrases.js';

/** A control character other than tab, or half of a surrogate pair. */
const NOT_REASON_TEXT = /[\0-\x08\n-\x1f\x7f\ud800-\udfff]/u;

function invalid(code: HttpErrorCode, message: string): HttpError {
  return new HttpError(code, message, { section: 'start-line' });
}

function writeVersion(protocol: Protocol, version: HttpVersion, code: HttpErrorCode): string {
  if (version === '1.1' && protocol === 'HTTP') return 'HTTP/1.1';
  if (version === '1.0') return `${protocol}/1.0`;
  throw invalid(code, `version must be '1.0'${protocol === 'HTTP' ? " or '1.1'" : ''}`);
}

/** Throws unless this can be a method. */
function checkMethod(method: string): void {
  if (typeof method !== 'string' || method === '') {
    throw invalid('InvalidMethod', 'The method must be a string that is not empty');
  }
  if (method === 'GET' || method === 'POST') return;
  const bad = method[methodLength(method)];
  if (bad !== undefined) throw invalid('InvalidMethod', `A method cannot hold ${quote(bad)}`);
}

/** Writes a request line. */
export function writeRequestLine(
  method: string,
  target: string,
  version: HttpVersion,
  protocol: Protocol = 'HTTP',
): string {
  checkMethod(method);
  if (typeof target !== 'string') {
    throw invalid('RequestTargetUriInvalid', 'The request target must be a string');
  }
  if (version === '1.1' && protocol === 'HTTP' && USUAL_TARGET.test(target))
    return `${method} ${target} HTTP/1.1\r\n`;
  checkTarget(target, 0);
  return `${method} ${toUtf8(target)} ${writeVersion(protocol, version, 'RequestLineProtocol')}\r\n`;
}

/** The HTTP/1.1 lines with the usual reason that have been written, of which there can be 900. */
const usualLines = new Map<number, string>();

/** Writes a status line. With no reason, it has the usual one for the status. */
export function writeStatusLine(
  version: HttpVersion,
  statusCode: number,
  reason: string | undefined,
  protocol: Protocol = 'HTTP',
): string {
  if (version !== '1.1' || reason !== undefined || protocol !== 'HTTP') {
    return composeStatusLine(
      writeVersion(protocol, version, 'StatusLineProtocol'),
      statusCode,
      reason === undefined ? defaultReasonPhrase(statusCode) : reason,
    );
  }
  let line = usualLines.get(statusCode);
  if (line === undefined) {
    line = composeStatusLine('HTTP/1.1', statusCode, defaultReasonPhrase(statusCode));
    usualLines.set(statusCode, line);
  }
  return line;
}

function composeStatusLine(version: string, statusCode: number, reason: string): string {
  if (!Number.isInteger(statusCode) || statusCode < 100 || statusCode > 999) {
    throw invalid(
      statusCode > 999 ? 'StatusCodeOutOfRange' : 'InvalidStatusCode',
      `A status code is a whole number from 100 to 999, but this is ${quote(String(statusCode))}`,
    );
  }
  if (typeof reason !== 'string') {
    throw invalid('InvalidReasonPhrase', 'The reason phrase must be a string');
  }
  const bad = NOT_REASON_TEXT.exec(reason);
  if (bad) throw invalid('InvalidReasonPhrase', `A reason phrase cannot hold ${quote(bad[0])}`);
  return `${version} ${statusCode} ${toUtf8(reason)}\r\n`;
}
