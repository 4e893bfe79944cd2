import { type InspectedItem, type InspectOptions, inspect } from '../../src/index.js';

export type Options = Omit<InspectOptions, 'parts'>;

/** Pieces of one size, all in the same memory, as a reader that borrows must allow. */
export function* piecesOf(file: Uint8Array, size: number): Generator<Uint8Array> {
  const memory = new Uint8Array(size);
  for (let at = 0; at < file.length; at += size) {
    const piece = file.subarray(at, at + size);
    memory.fill(0x2a).set(piece);
    yield memory.subarray(0, piece.length);
  }
}

export async function read(file: Parameters<typeof inspect>[0], options: Options = {}) {
  const items: InspectedItem[] = [];
  for await (const item of inspect(file, { keep: 1 << 20, ...options })) items.push(item);
  return items;
}

/** An item in a line: `1 GET /a "body" !warning`, with its exchange's number first. */
export function lineOf(item: InspectedItem): string {
  if (item.type === 'warning') return `!${item.code}`;
  if (item.type === 'error') return `error ${item.code}`;
  const start = item.type === 'request' ? `${item.method} ${item.target}` : item.statusCode;
  const text = Buffer.from(item.bytes?.body ?? []).toString();
  const body = item.bodySize === 0 ? [] : [item.bodySize > 40 ? `(${item.bodySize})` : `"${text}"`];
  return [item.exchange, start, ...body, ...item.warnings.map(({ code }) => `!${code}`)].join(' ');
}

export const outline = async (file: Parameters<typeof inspect>[0], options?: Options) =>
  (await read(file, options)).map(lineOf);

export const get = (target: string, method = 'GET', fields = '') =>
  `${method} ${target} HTTP/1.1\r\nHost: a.test\r\n${fields}\r\n`;
export const post = (target: string, body: string) =>
  get(target, 'POST', `Content-Length: ${body.length}\r\n`) + body;
export const ok = (body: string, length = body.length) =>
  `HTTP/1.1 200 OK\r\nContent-Length: ${length}\r\n\r\n${body}`;
export const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
