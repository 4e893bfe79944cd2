// Makes WARC and HAR files.
import { bytes } from './packets.js';

export function record(
  type: string,
  block: string,
  fields: Record<string, string | number> = {},
): Buffer {
  const all = {
    'WARC-Type': type,
    'WARC-Date': '2024-05-06T07:08:09Z',
    'WARC-Target-URI': '<http://a.test/a>',
    'Content-Length': block.length,
    ...fields,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return bytes(`WARC/1.1\r\n${lines.join('')}\r\n${block}\r\n\r\n`);
}

export const harFields = (fields: Record<string, unknown>) =>
  Object.entries(fields).map(([name, value]) => ({ name, value }));

export function entry(request: object = {}, response: object = {}, rest: object = {}) {
  return {
    startedDateTime: '2024-05-06T07:08:09.000+02:00',
    time: 50,
    timings: { receive: 20 },
    request: {
      method: 'GET',
      url: 'https://a.test/a',
      httpVersion: 'HTTP/1.1',
      headers: [],
      ...request,
    },
    response: {
      status: 200,
      statusText: 'OK',
      httpVersion: 'HTTP/1.1',
      headers: [],
      content: { text: 'one' },
      ...response,
    },
    ...rest,
  };
}

export const har = (...entries: unknown[]) =>
  JSON.stringify({ log: { version: '1.2', creator: { name: 'test' }, entries } }, null, 2);
