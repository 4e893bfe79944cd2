import { execFileSync } from 'node:child_process';
import { bytesOf, textOf } from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
// The build is a second copy of the package, beside the source.
import * as other from '../dist/index.js';
import { ByteBuffer, decodeLatin1, encodeLatin1, encodeLatin1Into } from '../src/bytes.js';
import { brandError } from '../src/errors.js';
import { HeadersParser, HttpError, MessageHeaders } from '../src/index.js';
import { warnOfUnknownOptions } from '../src/options.js';
import { FieldReader, ParseContext, ReceiveBuffer } from '../src/reader.js';

const EVERY_BYTE = String.fromCharCode(...Array(256).keys());

describe('Latin-1', () => {
  test.each(['', 'a', '\xe9', 'plain '.repeat(20), EVERY_BYTE.repeat(40)])(
    'text %# comes back',
    (text) => {
      expect(textOf(encodeLatin1(text))).toBe(text);
      expect(decodeLatin1(bytesOf(`..${text}`).subarray(2))).toBe(text);
      const target = bytesOf('.'.repeat(text.length + 6)).subarray(1);
      expect(encodeLatin1Into(text, target, 2)).toBe(text.length + 2);
      expect(textOf(target)).toBe(`..${text}...`);
    },
  );

  test('is the same in a runtime that has only the classes of the web', () => {
    const program = `
      delete globalThis.Buffer;
      const { decodeLatin1, encodeLatin1Into } = await import('./bytes.js');
      const { HeadersParser } = await import('./index.js');
      const results = JSON.parse(process.argv[1]).map((text) => {
        const target = new Uint8Array(text.length + 4).fill(46);
        encodeLatin1Into(text, target, 2);
        return decodeLatin1(target);
      });
      const view = HeadersParser.parse(new TextEncoder().encode('Ab: cd\\r\\n\\r\\n'));
      console.log(JSON.stringify([...results, view.get('ab').value]));`;
    const texts = ['a', 'plain '.repeat(20), EVERY_BYTE.repeat(20)];
    const output = execFileSync(
      process.execPath,
      ['--input-type=module', '-e', program, JSON.stringify(texts)],
      {
        cwd: new URL('../dist', import.meta.url),
        encoding: 'utf8',
      },
    );
    expect(JSON.parse(output)).toEqual([...texts.map((text) => `..${text}..`), 'cd']);
  });
});

test('a ByteBuffer gives bytes that are shared with nothing, even none', () => {
  const buffer = new ByteBuffer();
  for (const pieces of [[], ['ab'], [], ['a', 'b', 'c'], ['long', 'er than said']]) {
    for (const piece of pieces) buffer.append(bytesOf(piece), 4);
    const bytes = buffer.take();
    expect(textOf(bytes)).toBe(pieces.join(''));
    expect(bytes.buffer.byteLength).toBe(bytes.length);
    structuredClone(bytes, { transfer: [bytes.buffer] });
    expect(buffer.length).toBe(0);
  }
});

describe('two copies', () => {
  test('an error of either is an instance of both', () => {
    expect(other.HttpError).not.toBe(HttpError);
    expect(new other.HttpError('Incomplete', '')).toBeInstanceOf(HttpError);
    expect(new HttpError('Incomplete', '')).toBeInstanceOf(other.HttpError);
    for (const value of [new Error(), { name: 'HttpError' }, null, undefined, 'text']) {
      expect(value instanceof HttpError).toBe(false);
    }
  });

  test('a subclass claims only its own errors, and may have a brand of its own', () => {
    class Plain extends HttpError {}
    class Branded extends HttpError {}
    brandError(Branded, 'BrandedInTest');
    for (const Subclass of [Plain, Branded]) {
      expect(new HttpError('Incomplete', '') instanceof Subclass).toBe(false);
      expect(new Subclass('Incomplete', '') instanceof Subclass).toBe(true);
      expect(new Subclass('Incomplete', '') instanceof other.HttpError).toBe(true);
    }
  });

  test('a tolerated value crosses over, and is still refused on its way out', () => {
    const foreign = new other.MessageHeaders(undefined, { tolerate: ['controlInValue'] });
    foreign.parse('A: 1\x01\r\n\r\n');
    const headers = MessageHeaders.from(foreign);
    expect([...headers]).toEqual([['A', '1\x01']]);
    expect(() => headers.generate()).toThrow(
      expect.objectContaining({ code: 'InvalidHeaderValue' }),
    );
  });

  test('what only claims to be a MessageHeaders cannot write a line of its own', () => {
    const fake = Object.assign([['A\r\nB', '1']], { [Symbol.for('h1kit.MessageHeaders')]: true });
    expect(() => new MessageHeaders(fake).generate()).toThrow(HttpError);
  });
});

describe('an unknown option', () => {
  function warnings() {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    return () => spy.mock.calls.map(([message]) => message);
  }

  test.each([
    ['status', 'statusCode'],
    ['TOLERATE', 'tolerate'],
    ['header', 'headers'],
    ['limts', 'limits'],
  ])('%s is warned of once, and %s is named', (name, nearest) => {
    const seen = warnings();
    const known = ['alsoTolerate', 'headers', 'limits', 'statusCode', 'tolerate', 'trailers'];
    for (const value of [1, 2])
      warnOfUnknownOptions('f', { [name]: value, limits: 1, unset: undefined }, known);
    expect(seen()).toEqual([
      `f ignores the unknown option "${name}"; the nearest known one is "${nearest}"`,
    ]);
  });

  test('does not stop a parser', () => {
    const seen = warnings();
    expect(HeadersParser.parse(bytesOf('A: 1\r\n\r\n'), { tolerates: 'all' }).size).toBe(1);
    expect(seen()).toEqual([expect.stringMatching(/^HeadersParser .*"tolerates".*"tolerate"$/)]);
  });
});

test('alsoTolerate adds to the defaults, or to what replaced them', () => {
  const allows = (options) =>
    ['obsFold', 'bareLf', 'extraSpaces'].filter((name) => {
      const context = new ParseContext(options, { name: 'test', tolerances: ['obsFold'] });
      try {
        context.tolerate(name, 'Incomplete', '', 0);
      } catch {}
      return context.tolerated.includes(name);
    });
  expect(allows({ alsoTolerate: ['bareLf'] })).toEqual(['obsFold', 'bareLf']);
  expect(allows({ tolerate: ['extraSpaces'], alsoTolerate: ['bareLf'] })).toEqual([
    'bareLf',
    'extraSpaces',
  ]);
  expect(() => allows({ alsoTolerate: ['bareLF'] })).toThrow(/Unknown tolerance/);
});

test('a FieldReader reads one section after another, with or without a start line', () => {
  const input = new ReceiveBuffer();
  const reader = new FieldReader(input, new ParseContext(undefined, { name: 'test' }));
  input.append(bytesOf('WARC/1.1\r\nA: 1\r\nContent-Le'));
  const begun = reader.scanHead(100);
  expect([begun.text.slice(0, begun.startLineLength), begun.isComplete]).toEqual([
    'WARC/1.1',
    false,
  ]);
  expect(reader.read()).toBeUndefined();
  input.append(bytesOf('ngth: 2\r\n\r\nhiB: 2\r\n\r\n'));
  const section = reader.read();
  expect(section.framingFields).toEqual([{ name: 'Content-Length', value: '2', offset: 32 }]);
  expect(new MessageHeaders(section).get('a')).toBe('1');
  expect(textOf(input.take(2))).toBe('hi');
  expect([...reader.read()]).toEqual([['B', '2']]);
});
