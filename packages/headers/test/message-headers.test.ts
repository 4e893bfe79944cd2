import { inspect } from 'node:util';
import { bytesOf, runs, splitsOf, textOf } from '@x/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MessageHeaders } from '../src/index.js';

const code = (code) => expect.objectContaining({ name: 'HttpError', code });
const wireOf = (headers, options) => textOf(headers.generate(options));

function parsed(wire, options) {
  const headers = new MessageHeaders(undefined, options);
  expect(headers.parse(bytesOf(wire)).status).toBe('complete');
  return headers;
}

describe('as a list', () => {
  const sample = () => parsed('Accept: a\r\nHost: h\r\nACCEPT: b\r\n\r\n');

  test('keeps order, case and repeats, and looks up without case', () => {
    const headers = sample();
    expect(Array.from(headers, ([name]) => name)).toEqual(['Accept', 'Host', 'ACCEPT']);
    expect(headers.get('accept')).toBe('a, b');
    expect(headers.getAll('aCCept')).toEqual(['a', 'b']);
    expect([headers.size, headers.has('HOST'), headers.has('x')]).toEqual([3, true, false]);
    expect(headers.get('constructor')).toBeUndefined();
  });

  test.each(['get', 'getAll', 'has', 'delete'])('%s needs a name', (method) => {
    expect(() => sample()[method](undefined)).toThrow('A field name must be a string');
  });

  test('folds the case of ASCII letters only', () => {
    const headers = new MessageHeaders({ 'a^': '1', k: '2' });
    expect([headers.has('a~'), headers.has('\u212a')]).toEqual([false, false]);
  });

  test('set takes the place of the first, append goes last, delete takes all', () => {
    const headers = sample();
    headers.set('accept', 'c');
    headers.append('N', 5);
    headers.set('New', ' x\t');
    expect(wireOf(headers)).toBe('accept: c\r\nHost: h\r\nN: 5\r\nNew: x\r\n\r\n');
    expect([headers.delete('HOST'), headers.delete('host'), headers.size]).toEqual([
      true,
      false,
      3,
    ]);
  });

  test('forEach gives the value first, as in Fetch', () => {
    const seen = [];
    sample().forEach((value, name) => void seen.push(name + value));
    expect(seen).toEqual(['Accepta', 'Hosth', 'ACCEPTb']);
  });

  test('a loop can delete as it goes', () => {
    const headers = sample();
    for (const [name] of headers) headers.delete(name);
    expect(headers.size).toBe(0);
  });

  test('copies and empty lists share nothing', () => {
    const original = sample();
    new MessageHeaders(original).set('Host', 'other');
    new MessageHeaders().append('A', '1');
    expect([original.get('host'), new MessageHeaders().size]).toEqual(['h', 0]);
  });

  test('is made from an object, pairs or a Map', () => {
    const wire = 'A: 1\r\nB: x\r\nB: y\r\n\r\n';
    expect(wireOf(new MessageHeaders({ A: 1, B: ['x', 'y'], C: undefined }))).toBe(wire);
    expect(wireOf(new MessageHeaders([...parsed(wire)]))).toBe(wire);
    expect(wireOf(new MessageHeaders(new Map([['A', '1']])))).toBe('A: 1\r\n\r\n');
  });

  test.each([['A: 1'], [['ab', 'cd']], [{ A: null }], [{ A: {} }], [null]])(
    'is not made from %j',
    (init) => {
      expect(() => new MessageHeaders(init)).toThrow(TypeError);
    },
  );

  test('shows its fields in JSON and in the console', () => {
    const headers = new MessageHeaders({ A: '1' });
    expect(JSON.stringify(headers)).toBe('[["A","1"]]');
    expect(inspect(headers)).toContain("'A', '1'");
  });

  test('tokens split at commas outside quotes, and skip empty members', () => {
    const headers = new MessageHeaders({ X: ['a, B;q="1,\\",2" ,,', 'c'], Y: '"x, close"', Z: '' });
    expect(headers.tokens('x')).toEqual(['a', 'B;q="1,\\",2"', 'c']);
    expect([headers.hasToken('x', 'A'), headers.hasToken('x', 'C')]).toEqual([true, true]);
    expect([headers.hasToken('y', 'close'), headers.hasToken('z', '')]).toEqual([false, false]);
  });

  test('goes to and from Fetch with each Set-Cookie apart', () => {
    const cookies = ['a=1; Expires=Mon, 21 Dec 2026', 'b=\xe9'];
    const fetchHeaders = new MessageHeaders({ 'Set-Cookie': cookies, A: ['1', '2'] }).toFetch();
    expect(fetchHeaders.getSetCookie()).toEqual(cookies);
    const back = MessageHeaders.fromFetch(fetchHeaders);
    expect([back.getAll('set-cookie'), back.getAll('a')]).toEqual([cookies, ['1, 2']]);
  });
});

describe('output is checked', () => {
  test.each(['', 'A B', 'A:', 'A\r\nB', 'é', 'A\0'])('the name %j is refused', (name) => {
    expect(() => new MessageHeaders().append(name, '1')).toThrow(code('InvalidHeaderName'));
    expect(() => new MessageHeaders().set(name, '1')).toThrow(code('InvalidHeaderName'));
  });

  // U+010A and U+010D would become LF and CR if they were cut to a byte.
  test.each(['\r', '\n', '\0', '\x01', '\x7f', '\u010a', '\u010d', '€'])(
    'a value with %j is refused, changes nothing and is not quoted',
    (char) => {
      const headers = new MessageHeaders({ A: '1' });
      for (const value of [`secret${char}`, `${char}secret`]) {
        expect(() => headers.set('A', value)).toThrow(code('InvalidHeaderValue'));
        expect(() => headers.append('A', value)).toThrow(/^(?!.*secret)/);
      }
      expect(wireOf(headers)).toBe('A: 1\r\n\r\n');
    },
  );

  test('a control byte that was tolerated on the way in is not sent on', () => {
    const headers = parsed('A: 1\x012\r\n\r\n', { tolerate: 'all' });
    expect(() => new MessageHeaders(headers).generate()).toThrow(code('InvalidHeaderValue'));
  });
});

describe('folding', () => {
  test('nothing folds without a limit', () => {
    const value = 'word '.repeat(1000).trim();
    expect(wireOf(new MessageHeaders({ A: value }))).toBe(`A: ${value}\r\n\r\n`);
  });

  test('a long value folds at spaces, with CRLF counted', () => {
    const headers = new MessageHeaders({ X: 'Hello, World! again' });
    expect(wireOf(headers, { lineLimit: 24 })).toBe('X: Hello, World! again\r\n\r\n');
    expect(wireOf(headers, { lineLimit: 23 })).toBe('X: Hello, World!\r\n again\r\n\r\n');
    expect(wireOf(headers, { lineLimit: 11 })).toBe('X: Hello,\r\n World!\r\n again\r\n\r\n');
  });

  test.each([
    { A: 'x'.repeat(40) },
    { ['N'.repeat(40)]: 'a b' },
    { A: 'aaaaaaaaaaaaaaaaaaaa  bbbbbbbbbbbbbbbbbbbb' },
    { 'Transfer-Encoding': 'gzip, gzip, chunked' },
  ])('%j cannot be folded', (fields) => {
    expect(() => new MessageHeaders(fields).generate({ lineLimit: 30 })).toThrow(
      code('HeaderLineCouldNotBeFolded'),
    );
  });

  test('what is folded fits, and unfolds to the same value', () => {
    const words = fc.array(fc.stringMatching(/^[a-z]{1,4}([ \t]{2}[a-z])?$/), { minLength: 1 });
    fc.assert(
      fc.property(words, fc.integer({ min: 12, max: 40 }), (list, lineLimit) => {
        const wire = wireOf(new MessageHeaders({ A: list.join(' ') }), { lineLimit });
        for (const line of wire.split('\r\n'))
          expect(line.length + 2).toBeLessThanOrEqual(lineLimit);
        expect(parsed(wire, { tolerate: ['obsFold'] }).get('a')).toBe(list.join(' '));
      }),
      { seed: 2, numRuns: runs(100, 500) },
    );
  });
});

describe('incremental parsing', () => {
  test('gives the same at every split, and consumes up to the blank line', () => {
    const block = 'A: 1\r\nB:\t\x80\xa0\r\nC: 3\r\n\r\n';
    for (const pieces of splitsOf(bytesOf(`${block}rest`))) {
      const headers = new MessageHeaders({ Z: '0' });
      let consumed = 0;
      for (const piece of pieces) {
        const buffer = piece.slice();
        const result = headers.parse(buffer);
        buffer.fill(0);
        consumed += result.consumed;
        if (result.status === 'complete') break;
        expect(result.consumed).toBe(piece.length);
      }
      expect(consumed).toBe(block.length);
      expect(wireOf(headers)).toBe('Z: 0\r\nA: 1\r\nB: \x80\xa0\r\nC: 3\r\n\r\n');
    }
  });

  test('a second block is appended, under the same options', () => {
    const headers = parsed('A: 1\n\n', { tolerate: ['bareLf'] });
    expect(headers.parse('B: 2\n\n')).toEqual({ status: 'complete', consumed: 6 });
    expect(headers.size).toBe(2);
  });

  test('a failed parser stays failed', () => {
    const headers = new MessageHeaders();
    expect(() => headers.parse('Broken\r\n')).toThrow(code('HeaderLineMissingColon'));
    expect(() => headers.parse('\r\n')).toThrow(code('HeaderLineMissingColon'));
  });
});

test('the text of the fields follows every change', () => {
  const headers = new MessageHeaders();
  const steps = [
    [() => headers.appendAll(new MessageHeaders({ A: 1 })), 'A: 1\r\n'],
    [() => headers.append('B', 2), 'A: 1\r\nB: 2\r\n'],
    [() => headers.set('a', 3), 'a: 3\r\nB: 2\r\n'],
    [() => headers.delete('b'), 'a: 3\r\n'],
    [() => headers.parse('C:4\r\n\r\n'), 'a: 3\r\nC: 4\r\n'],
    [() => headers.appendAll(headers), 'a: 3\r\nC: 4\r\na: 3\r\nC: 4\r\n'],
  ];
  expect(headers.serialize()).toBe('');
  for (const [change, text] of steps) {
    change();
    expect(headers.serialize()).toBe(text);
  }
  expect(headers.filter((name) => name === 'C').serialize()).toBe('C: 4\r\nC: 4\r\n');
  expect(headers.size).toBe(4);
  expect(MessageHeaders.from(headers)).toBe(headers);
});
