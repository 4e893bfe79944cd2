import { spawnSync } from 'node:child_process';
import { inherits } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { copyOfTheirs, ours, summary, transcript, wire } from './transcript.js';

const theirs = copyOfTheirs();
const GET = 'GET /a HTTP/1.1\r\nA: b\r\n\r\n';

test('it has the same constants and methods', () => {
  expect({ ...ours }).toEqual({ ...theirs });
  const isPrivate = (name) => /^(?:[A-Z_]+|nextRequest|consumeLine)$/.test(name);
  const namesOf = ({ prototype }) => Object.getOwnPropertyNames(prototype).sort();
  expect(namesOf(ours)).toEqual(namesOf(theirs).filter((name) => !isPrivate(name)));
});

// Both run each test, so that what is expected here is what http-parser-js does.
describe.each([
  ['ours', ours],
  ['http-parser-js', theirs],
])('%s', (_, HTTPParser) => {
  test('a type is REQUEST or RESPONSE, and may be given later', () => {
    expect(() => new HTTPParser('request')).toThrow('type must be REQUEST or RESPONSE');
    const parser = new HTTPParser();
    expect(parser.finish().message).toBe('invalid state for EOF');
    parser.initialize(HTTPParser.REQUEST, {});
    expect([parser.type, parser.execute(wire(GET))]).toEqual(['REQUEST', GET.length]);
  });

  test('a callback that is set by name gets the method by name', () => {
    const parser = new HTTPParser('REQUEST');
    const seen = [];
    parser.onHeadersComplete = function (info) {
      seen.push(info.method, this === parser, parser.shouldKeepAlive());
    };
    parser.onMessageComplete = () => seen.push(parser.info.url);
    parser.execute(wire(GET));
    expect(seen).toEqual(['GET', true, true, '/a']);
    expect(parser[HTTPParser.kOnHeadersComplete]).toBe(parser.onHeadersComplete);
  });

  test('execute reads only from start, for length bytes', () => {
    const parser = new HTTPParser('RESPONSE');
    const bodies = [];
    parser.onBody = (chunk) => bodies.push(String(chunk));
    const text = 'HTTP/1.1 200 OK\r\n\r\nab';
    for (const part of [text.slice(0, 5), text.slice(5)]) {
      expect(parser.execute(wire(`\n\n${part}\n\n`), 2, part.length)).toBe(part.length);
    }
    expect(bodies).toEqual(['ab']);
  });

  test('a chunk may be overwritten once execute has returned', () => {
    const text =
      'PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2;a\r\nab\r\n0\r\nT: u\r\n\r\n';
    function* reusing(size) {
      const buffer = Buffer.alloc(size);
      for (let at = 0; at < text.length; at += size) {
        yield buffer.subarray(0, buffer.write(text.slice(at, at + size)));
      }
    }
    for (const size of [3, 7, 20]) {
      const { heads, ...rest } = summary(transcript(HTTPParser, 'REQUEST', reusing(size)));
      expect(heads[0].headers).toEqual(['Transfer-Encoding', 'chunked']);
      expect(rest).toMatchObject({ body: 'ab', trailers: ['T', 'u'], ends: 1 });
    }
  });

  test('parsers that take turns, or run inside each other, keep apart', () => {
    const urls = [];
    const [a, b, inner] = [0, 1, 2].map(() => new HTTPParser('REQUEST'));
    inner.onHeadersComplete = ({ url }) => void urls.push(url);
    a.onHeadersComplete = b.onHeadersComplete = ({ url }) => {
      inner.execute(wire('GET /in HTTP/1.1\r\n\r\n'));
      urls.push(url);
    };
    a.execute(wire(`${GET}GET /one`));
    b.execute(wire(`${GET}GET /two`));
    for (const parser of [a, b]) parser.execute(wire(' HTTP/1.1\r\n\r\n'));
    expect(urls.join('')).toBe('/in/a/in/a/in/one/in/two');
  });

  test('a callback may change the type, for the rest of the chunk', () => {
    const parser = new HTTPParser('REQUEST');
    const seen = [];
    parser.onHeadersComplete = ({ url, statusCode }) => void seen.push(url ?? statusCode);
    parser.onMessageComplete = () => parser.reinitialize('RESPONSE');
    parser.execute(wire(`${GET}HTTP/1.1 204 No\r\n\r\n`));
    expect(seen).toEqual(['/a', 204]);
  });

  test('it reads on after an upgrade that was declined', () => {
    const parser = new HTTPParser('REQUEST');
    const first = 'GET / HTTP/1.1\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n';
    const urls = [];
    parser.onHeadersComplete = ({ url }) => void urls.push(url);
    expect(parser.execute(wire(first + GET))).toBe(first.length);
    expect(parser.execute(wire(GET + GET))).toBe(2 * GET.length);
    expect(urls).toEqual(['/', '/a', '/a']);
  });

  test('old code can inherit from it', () => {
    function Child() {
      HTTPParser.call(this, 'REQUEST');
      this.ends = 0;
    }
    inherits(Child, HTTPParser);
    Child.prototype[HTTPParser.kOnMessageComplete] = function () {
      this.ends++;
    };
    const child = new Child();
    child.execute(wire(GET + GET));
    expect(child.ends).toBe(2);
  });

  test('a parseHeader of its own decides the fields, and so the framing', () => {
    class Mending extends HTTPParser {
      parseHeader(line, headers) {
        super.parseHeader(line.replace(/ bytes$/, ''), headers);
      }
    }
    const bytes = wire('HTTP/1.1 200 OK\r\nContent-Length: 2 bytes\r\n\r\nab');
    const { heads, body, ends } = summary(transcript(Mending, 'RESPONSE', [bytes]));
    expect([heads[0].headers, body, ends]).toEqual([['Content-Length', '2'], 'ab', 1]);
  });

  test('a method can be added', () => {
    const index = HTTPParser.methods.push('QUERY') - 1;
    onTestFinished(() => void HTTPParser.methods.pop());
    const log = transcript(HTTPParser, 'REQUEST', [wire('QUERY / HTTP/1.1\r\n\r\n')]);
    expect(summary(log).heads[0].method).toBe(index);
  });

  test('maxHeaderSize bounds an unfinished head, for one parser or for every new one', () => {
    const long = `GET /${'a'.repeat(50_000)} HTTP/1.1\r\n${'A: b\r\n'.repeat(4000)}`;
    const errorOf = (text, options?) =>
      summary(transcript(HTTPParser, 'REQUEST', [wire(text), wire('\r\n')], options)).error;
    expect(errorOf(long)).toBeUndefined();
    expect(errorOf(long + 'A: b\r\n'.repeat(2000))).toBe('max header size exceeded');
    const prepare = (parser) => Object.assign(parser, { maxHeaderSize: 1000 });
    expect(errorOf(long, { prepare })).toBe('max header size exceeded');

    onTestFinished(() => void Object.assign(HTTPParser, { maxHeaderSize: 80 * 1024 }));
    HTTPParser.maxHeaderSize = 1_000_000;
    expect(errorOf(`${long}A: ${'b'.repeat(500_000)}\r\n`)).toBeUndefined();
  });

  test('an unknown encoding is an error', () => {
    onTestFinished(() => void Object.assign(HTTPParser, { encoding: 'ascii' }));
    HTTPParser.encoding = 'klingon';
    expect(new HTTPParser('REQUEST').execute(wire(GET)).code).toBe('ERR_UNKNOWN_ENCODING');
  });
});

test('every way of loading gives one copy, and reading kOnExecute gives heads in parts', () => {
  const program = `(async () => {
    for (const name of ['@x/parser-compat', 'http-parser-js']) {
      const paths = [name, name + '/http-parser.js'];
      const imported = await Promise.all(paths.map((path) => import(path)));
      const required = [...paths, name + '/http-parser'].map((path) => require(path));
      const all = [...imported, imported[0].default, ...required];
      const [{ HTTPParser, methods }] = all;
      const parser = new HTTPParser('REQUEST');
      const seen = [new Set(all.map((each) => each.HTTPParser)).size, methods[1]];
      seen.push('__esModule' in required[0], HTTPParser.kOnExecute);
      parser[HTTPParser.kOnHeadersComplete] = (...parts) => void seen.push(parts);
      parser.execute(Buffer.from(${JSON.stringify(GET)}));
      console.log(JSON.stringify(seen));
    }
  })()`;
  const flags = ['--no-experimental-require-module', '-e', program];
  const cwd = new URL('..', import.meta.url);
  const { stdout, stderr } = spawnSync(process.execPath, flags, { cwd, encoding: 'utf8' });
  const expected = [1, 'GET', false, 99, [1, 1, ['A', 'b'], 1, '/a', null, null, false, true]];
  expect([stderr, stdout]).toEqual(['', `${JSON.stringify(expected)}\n`.repeat(2)]);
});
