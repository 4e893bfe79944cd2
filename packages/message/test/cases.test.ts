import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { HttpError, HttpRequest, HttpResponse } from '../src/index.js';
import { bytes, outcome, SAMPLES, sample, splits, text } from './wire.js';

function parseWhole({ kind, options, eof }, pieces) {
  const message = kind === 'request' ? new HttpRequest(options) : new HttpResponse(options);
  let status;
  let rest = '';
  try {
    for (const piece of pieces) {
      const buffer = bytes(piece);
      const result = message.parse(buffer);
      buffer.fill(0);
      status = result.status;
      rest += piece.slice(result.consumed);
    }
    if (eof) message.finish();
    else expect(status).toBe('complete');
  } catch (error) {
    if (error instanceof HttpError) return { error: error.code, section: error.section };
    throw error;
  }
  return { message, rest };
}

const cases = Buffer.from(sample('cases/messages.jsonl'), 'latin1')
  .toString()
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

describe('labelled cases, whole and at every split', () => {
  test.each(cases)('$kind: $name', (example) => {
    const { headers = {}, trailers = {}, body, rest, ...fields } = example.expect;
    for (const pieces of splits(example.wire)) {
      const result = parseWhole(example, pieces);
      if (fields.error) {
        expect(result).toMatchObject(fields);
        continue;
      }
      expect(result.error).toBeUndefined();
      const { message } = result;
      for (const [name, value] of Object.entries(fields)) expect(message[name]).toEqual(value);
      for (const [name, value] of Object.entries(headers)) {
        expect(message.headers.get(name) ?? null).toBe(value);
      }
      for (const [name, value] of Object.entries(trailers)) {
        expect(message.trailers.get(name) ?? null).toBe(value);
      }
      if (body !== undefined) expect(text(message.body)).toBe(body);
      expect(result.rest).toBe(rest ?? '');
    }
  });
});

describe.each(readdirSync(new URL('captures', SAMPLES)))('capture %s', (name) => {
  const wire = sample(`captures/${name}`);
  const kind = name.startsWith('request') ? 'request' : 'response';
  const options = { tolerate: [], ...(name.startsWith('connect') && { requestMethod: 'CONNECT' }) };

  test('is read to its last byte with no tolerance', () => {
    const { messages, error } = outcome(kind, wire, options);
    expect(error).toBeUndefined();
    expect(messages.at(-1).end).toBe(wire.length);
  });

  if (name.includes('chunked')) return;
  test('comes back byte for byte', () => {
    let generated = '';
    for (let rest = wire; rest !== ''; ) {
      const result = parseWhole({ kind, options }, [rest]);
      generated += text(result.message.generate());
      rest = result.rest;
    }
    expect(generated).toBe(wire);
  });
});
