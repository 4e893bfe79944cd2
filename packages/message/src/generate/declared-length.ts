// What the fields of an outgoing message declare, judged by the rules that a strict parser uses.
import { type BodyLength, HttpError, type MessageHeaders } from '@x/headers';
import { type FramingField, ParseContext } from '@x/headers/reader';
import { requestBodyLength, responseBodyLength } from '../body-length.js';
import type { HttpVersion } from '../events.js';

/** Output has no tolerances, so a refusal names none. It never changes, and can be shared. */
class OutputContext extends ParseContext {
  override tolerate(...[, code, message]: Parameters<ParseContext['tolerate']>): void {
    throw this.error(code, message, 0);
  }
}

const OUTPUT = new OutputContext(undefined, { name: 'generate' });

/** An error for a body that its head does not describe. */
export function lengthMismatch(message: string): HttpError {
  return new HttpError('BodyLengthMismatch', message, { section: 'body' });
}

/** Whether a request with this method declares its length even when it is 0 (RFC 9110, 8.6). */
export function expectsBody(method: string): boolean {
  return method === 'POST' || method === 'PUT' || method === 'PATCH';
}

/** The Content-Length and Transfer-Encoding fields, if there are any. */
export function framingFieldsOf(headers: MessageHeaders): FramingField[] | undefined {
  if (!headers.has('content-length') && !headers.has('transfer-encoding')) return undefined;
  const fields: FramingField[] = [];
  for (const name of ['content-length', 'transfer-encoding']) {
    for (const value of headers.getAll(name)) fields.push({ name, value, offset: 0 });
  }
  return fields;
}

/** How these fields would frame a body, or `undefined` if they hold no framing field. */
export function declaredLength(
  kind: 'request' | 'response',
  version: HttpVersion,
  headers: MessageHeaders,
  method = 'GET',
): BodyLength | undefined {
  const fields = framingFieldsOf(headers);
  if (fields === undefined) return undefined;
  return kind === 'request'
    ? requestBodyLength({ method, version }, fields, OUTPUT)
    : responseBodyLength({ version, statusCode: 200 }, 'GET', fields, OUTPUT);
}
