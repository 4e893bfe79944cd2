import { readFileSync } from 'node:fs';
import { TOLERANCES } from '@x/headers/options';
import { bytesOf as bytes, textOf as text } from '@x/testing';
import { expect } from 'vitest';
import { HttpError, RequestParser, ResponseParser } from '../src/index.js';

export { bytes, text };
export const SAMPLES = new URL('../../../samples/', import.meta.url);
export const sample = (path) => readFileSync(new URL(path, SAMPLES), 'latin1');

/** The wire whole, a byte at a time, and cut in two at every place. */
export function* splits(wire) {
  yield [wire];
  yield [...wire];
  for (let at = 1; at < wire.length; at++) yield [wire.slice(0, at), wire.slice(at)];
}

/** Streams the pieces, overwriting each once the parser has let go of it, and then closes. */
export function stream(kind, pieces, { open, ...options } = {}) {
  const parser = kind === 'request' ? new RequestParser(options) : new ResponseParser(options);
  const messages = [];
  const drain = () => {
    for (let event = parser.next(); event; event = parser.next()) {
      if (event.type === 'head') messages.push({ ...event.head, body: '' });
      else if (event.type === 'data') messages.at(-1).body += text(event.data);
      else Object.assign(messages.at(-1), { trailers: [...event.trailers], end: parser.offset });
    }
  };
  let error;
  try {
    for (const piece of pieces) {
      const buffer = bytes(piece);
      parser.feed(buffer);
      drain();
      buffer.fill(0x58);
    }
    if (!open) parser.finish();
    drain();
  } catch (caught) {
    if (!(caught instanceof HttpError)) throw caught;
    const { code, offset, section, status, tolerance, message } = caught;
    error = { code, offset, section, status, tolerance, message };
  }
  for (const message of messages) message.headers = [...message.headers];
  return { messages, error, rest: error ? undefined : text(parser.takeUnread()) };
}

/** What a wire gives, after checking that every split gives the same. */
export function outcome(kind, wire, options) {
  const whole = stream(kind, [wire], options);
  const expected = JSON.stringify(whole);
  for (const pieces of splits(wire)) {
    const split = stream(kind, pieces, options);
    if (JSON.stringify(split) !== expected) expect(split, JSON.stringify(pieces)).toEqual(whole);
  }
  return whole;
}

/** Checks that a wire is refused at the `§` in it, with this code, at every split. */
export function expectRefusal(kind, marked, code, { expected, ...options } = {}) {
  const { error } = outcome(kind, marked.replace('§', ''), options);
  expect(error).toMatchObject({
    code,
    offset: marked.indexOf('§'),
    tolerance: undefined,
    ...expected,
  });
}

/** Options for `expectRefusal` where a response is read under `tolerance`, and a request never. */
export function allBut(kind, tolerance, expected) {
  if (kind === 'request' || tolerance === undefined) return { tolerate: 'all', expected };
  const tolerate = TOLERANCES.filter((name) => name !== tolerance);
  return { tolerate, expected: { ...expected, tolerance } };
}
