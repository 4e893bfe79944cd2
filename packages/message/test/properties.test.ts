import { readdirSync } from 'node:fs';
import { runs } from '@x/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HttpRequest, HttpResponse } from '../src/index.js';
import { SAMPLES, sample, stream, text } from './wire.js';

const captures = readdirSync(new URL('captures', SAMPLES)).map((name) => ({
  kind: name.startsWith('request') ? 'request' : 'response',
  wire: sample(`captures/${name}`),
}));

test('splitting never matters, for sound and for damaged input', () => {
  const insert = fc.constantFrom('', '\r', '\n', '\r\n', ' ', '\t', ':', '\0', '\xff', '0', ';');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), insert), { maxLength: 3 });
  const size = fc.integer({ min: 0, max: 900 });
  const limits = fc.record(
    { maxStartLineSize: size, maxHeaderLineSize: size, maxHeadersSize: size, maxMessageSize: size },
    { requiredKeys: [] },
  );
  const options = fc.record({ limits, tolerate: fc.constant('all') }, { requiredKeys: [] });
  const sizes = fc.array(fc.integer({ min: 1, max: 80 }), { minLength: 1 });
  fc.assert(
    fc.property(
      fc.constantFrom(...captures),
      edits,
      options,
      sizes,
      (capture, list, given, steps) => {
        let wire = capture.wire.repeat(2);
        for (const [place, removed, added] of list) {
          const at = place % wire.length;
          wire = wire.slice(0, at) + added + wire.slice(at + removed);
        }
        const pieces = [];
        for (let at = 0; at < wire.length; at += pieces.at(-1).length) {
          pieces.push(wire.slice(at, at + steps[pieces.length % steps.length]));
        }
        expect(stream(capture.kind, pieces, given)).toEqual(stream(capture.kind, [wire], given));
      },
    ),
    { seed: 3, numRuns: runs(200, 2000) },
  );
});

const name = fc.stringMatching(/^X[\w!#$%&'*+.^`|~-]{0,20}$/);
const value = fc.uint8Array({ min: 0x20 }).map((data) => text(data).replaceAll('\x7f', '\t'));
const fields = fc.array(fc.tuple(name, value), { maxLength: 6 });
const words = fc.string({ unit: 'grapheme' });
const content = fc.record({ headers: fields, body: fc.uint8Array(), trailers: fc.option(fields) });

/** Generates and parses a message, and checks its fields and body. Returns the parsed one. */
function roundTrip(Message, init, { headers, body, trailers }) {
  const framing = trailers ? ['Transfer-Encoding', 'chunked'] : ['Content-Length', body.length];
  const sent = new Message({
    ...init,
    headers: [...headers, framing],
    body,
    trailers: trailers ?? [],
  });
  const wire = sent.generate();
  const received = new Message();
  expect(received.parse(wire)).toEqual({ status: 'complete', consumed: wire.length });
  expect([...received.headers].slice(0, headers.length)).toEqual([...sent.headers].slice(0, -1));
  expect([received.body, [...received.trailers]]).toEqual([body, [...sent.trailers]]);
  return received;
}

test('generate, then parse, is the identity for requests', () => {
  const target = words.map((path) => `/${path.replace(/[ #]/g, '')}`);
  fc.assert(
    fc.property(name, target, content, (method, rawTarget, rest) => {
      const received = roundTrip(HttpRequest, { method, target: rawTarget }, rest);
      expect([received.method, received.rawTarget]).toEqual([method, rawTarget]);
    }),
    { seed: 4, numRuns: runs(150, 1000) },
  );
});

test('generate, then parse, is the identity for responses', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 305, max: 999 }),
      words,
      content,
      (statusCode, reasonPhrase, rest) => {
        const received = roundTrip(HttpResponse, { statusCode, reasonPhrase }, rest);
        expect([received.statusCode, received.reasonPhrase]).toEqual([statusCode, reasonPhrase]);
      },
    ),
    { seed: 5, numRuns: runs(150, 1000) },
  );
});
