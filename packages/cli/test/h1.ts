import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const bin = fileURLToPath(new URL('../dist/h1.js', import.meta.url));
export const captures = fileURLToPath(new URL('../../../samples/captures/', import.meta.url));

/** A capture, one byte to one character. */
export const capture = (name) => readFileSync(`${captures}${name}.http`, 'latin1');

export const utf8 = (text) => Buffer.from(text).toString('latin1');
export const warningsOf = ({ warnings }) => warnings.map(({ code, line }) => `${code} ${line}`);
export const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
export const GET = 'GET / HTTP/1.1\r\nHost: a\r\n\r\n';
export const response = (body, ...fields) =>
  ['HTTP/1.1 200 OK', ...fields, `Content-Length: ${body.length}`, '', body].join('\r\n');
