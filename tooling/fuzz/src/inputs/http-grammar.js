// Messages from the grammar of RFC 9112. A sloppy writer adds what tolerances are for, and worse.
import { hostPort, requestTarget } from './uri-grammar.js';

/** @import { Random } from '../random.js' */

/** @typedef {readonly string[]} Field A name and a value. */

// biome-ignore format: a list of words reads better filled
const METHODS = [
  'GET', 'GET', 'GET', 'POST', 'POST', 'PUT', 'HEAD', 'OPTIONS', 'CONNECT', 'M-SEARCH', 'get', 'PRI',
];
const STATUSES = [200, 200, 200, 200, 200, 100, 101, 103, 199, 204, 205, 299, 304, 401, 407, 999];
const TOKEN_CHARS = "abcxyzABZ019-_!#$%&'*+.^`|~";
const VALUE_CHARS = 'abcdefXYZ0123 ,;=:"\\/()~!';
// biome-ignore format: a list of words reads better filled
const NAMES = [
  'Accept', 'accept', 'Age', 'Cookie', 'Set-Cookie', 'ETag', 'User-Agent', 'Via', 'TE', 'Trailer',
  'Content-Type', 'Content-Lengt', 'Content_Length', 'Transfer-Encodinh', 'X-Forwarded-For',
  'X-Forwarded-Foo', 'Upgrade-Insecure-Requests', 'Sec-WebSocket-Extensions', 'Keep-Alive',
];
/** @type {[name: string, values: string[]][]} */
const MEANINGFUL = [
  ['Connection', ['close', 'keep-alive', 'Upgrade', 'via, close', '"a,close"', ',']],
  ['Proxy-Connection', ['close', 'keep-alive']],
  ['Upgrade', ['websocket', 'h2c']],
  ['Sec-WebSocket-Protocol', ['a', 'c', 'c d']],
  ['Expect', ['100-continue']],
  ['Host', ['b.test', '']],
];
const WEBSOCKET = [
  ['Connection', 'Upgrade'],
  ['Upgrade', 'websocket'],
  ['Sec-WebSocket-Version', '13'],
  ['Sec-WebSocket-Key', 'AAECAwQFBgcICQoLDA0ODw=='],
  ['Sec-WebSocket-Protocol', 'a, b'],
];
// biome-ignore format: a list of words reads better filled
const ODD_CODINGS = [
  'gzip', 'chunked, gzip', 'chunked, chunked', 'chunked,', ',chunked', 'chunked;a=b', 'identity', 'none',
  'identity, chunked', 'chunked, identity',
  'xchunked', '', 'a;b="c, chunked', 'a;b="c,d", chunked', 'a;b=", chunked, c", chunked',
];
const ODD_LINES = [
  'junk',
  '\r',
  ': a',
  'a b: c',
  ' a: b',
  'Content Length: 1',
  '\xe9: a',
  'a\0: b',
];
const EXTENSIONS = [';a', ';a=b', ';a="b c"', ';a="\\""', ';a="\xc3\xa9"', ';abcdefghijklmnop'];
const ODD_EXTENSIONS = [
  ' ',
  ' a',
  'x1',
  '\t',
  ' ;a',
  '; a = b',
  ';',
  ';a=',
  ';a="',
  ';a="\n"',
  ';a="\xff"',
];
const ODD_TARGET_ENDS = [' a', '  a b', '#a', '#', '\xe9', '?\xe9 #\xff', ' HTTP/1.0'];
const ODD_VERSIONS = ['HTTP/1.2', 'HTTP/2.0', 'HTTP/2', 'HTTP/0.9', 'http/1.1', 'RTSP/1.0', 'ICY'];
const BODY_PARTS = ['a', 'hello', '\r\n', '0\r\n\r\n', '\0\xff', 'GET / HTTP/1.1\r\n\r\n'];
/** The scanner's windows, the default limits, and the SIMD block. */
const EDGES = [1024, 1024, 1024, 1024, 1024, 4096, 8192, 8192, 16384, 32767];

/** Writes the parts of messages, as wire text. */
export class HttpWriter {
  #random;
  #isSloppy;

  /** @param {Random} random */
  constructor(random) {
    this.#random = random;
    this.#isSloppy = random.oneIn(3);
  }

  /** One request. */
  request() {
    const random = this.#random;
    const isWebSocket = random.oneIn(16);
    const method = isWebSocket ? 'GET' : random.pick(METHODS);
    const target =
      requestTarget(random, method) + this.#filler(256) + this.#or('', ODD_TARGET_ENDS);
    const host = random.oneIn(4) ? hostPort(random) : this.#or('a.test', ['[fe80::1%a]:1'], 16);
    /** @type {Field[]} */
    const fields = random.oneIn(8) ? [] : [['Host', host]];
    if (isWebSocket) fields.push(...WEBSOCKET);
    const version = this.#slips(24) ? [] : [this.#version()];
    return this.#message([method, target, ...version], fields);
  }

  /** One response. */
  response(status = this.#random.pick(STATUSES)) {
    const parts = [
      this.#version(),
      this.#or(`${status}`, ['099', '1000', '20', '2e2', '200OK', '401.1']),
    ];
    const reason = this.#random.pick(['OK', 'OK', 'Not Found', '', 'Caf\xc3\xa9', 'a\tb']);
    if (!this.#slips(6)) parts.push(this.#or(reason, ['Caf\xe9', 'a\x01']) + this.#filler(256));
    return this.#message(parts, status === 101 ? WEBSOCKET.slice(0, 2) : []);
  }

  /**
   * A field section with its blank line, that holds these fields and others.
   * @param {readonly Field[]} [given]
   * @param {number} [before] How many bytes come before the section.
   */
  section(given = this.#framing().fields, before = 0) {
    const random = this.#random;
    /** @type {Field[]} */
    const fields = random.list(0, 3, () => this.#field());
    for (const field of given) fields.splice(random.below(fields.length + 1), 0, field);
    const lines = fields.map(([name, value]) => this.#line(name, value));
    if (this.#slips(6)) lines.splice(random.below(lines.length + 1), 0, this.#oddLine());
    if (random.oneIn(48)) lines.unshift(this.#padding(before, lines.join('').length));
    // Around the default count, and around the most that one scan takes.
    if (random.oneIn(2048)) lines.push('a:\r\n'.repeat(random.pick([250, 1018]) + random.below(8)));
    return lines.join('') + this.#lineEnd();
  }

  /**
   * @param {readonly string[]} parts Those of the start line.
   * @param {readonly Field[]} fields
   */
  #message(parts, fields) {
    const space = () => this.#or(' ', ['  ', '   ', '  ', '\t'], 24);
    const lead = this.#random.oneIn(24) ? this.#lineEnd() : this.#or('', [' '], 32);
    const line = parts.reduce((text, part) => text + space() + part);
    const start = lead + line + this.#or('', [' '], 32) + this.#lineEnd();
    const framing = this.#framing();
    return start + this.section([...fields, ...framing.fields], start.length) + framing.body();
  }

  #version() {
    if (this.#random.oneIn(12)) return 'HTTP/1.0';
    return this.#or('HTTP/1.1', ODD_VERSIONS, 12);
  }

  #framing() {
    const random = this.#random;
    if (random.oneIn(3)) return { fields: [], body: () => '' };
    const data = this.#data(0);
    const size = data.length;
    const odd = [`${size}, ${size}`, `+${size}`, `00${size}`, `${size},`, '', '9007199254740991'];
    odd.push(`${size};a`, `${size}.0`, `${size} b`, '18446744073709551615');
    const length = [random.pick(['Content-Length', 'content-LENGTH']), this.#or(`${size}`, odd)];
    const chunked = random.pick(['chunked', 'chunked', 'chunked', 'Chunked', 'gzip, chunked']);
    const coding = ['Transfer-Encoding', this.#or(chunked, ODD_CODINGS, 4)];
    const isChunked = random.oneIn(2);
    const fields = [isChunked ? coding : length];
    if (this.#slips(4)) fields.push(random.pick([length, length, coding, [coding[0], 'gzip']]));
    return { fields, body: () => (isChunked ? this.#chunks() : data) };
  }

  #chunks() {
    const random = this.#random;
    /** @param {number} size */
    const sizeLine = (size) => {
      const zeros = random.oneIn(8) ? '0'.repeat(random.below(20)) : '';
      const digits = random.oneIn(2) ? size.toString(16) : size.toString(16).toUpperCase();
      const extensions = random.oneIn(6) ? random.text(1, 3, EXTENSIONS) + this.#filler(64) : '';
      return zeros + digits + this.#or(extensions, ODD_EXTENSIONS) + this.#lineEnd();
    };
    const chunks = random.list(0, 3, () => {
      const data = this.#data(1);
      return sizeLine(data.length) + data + this.#lineEnd();
    });
    const trailers = random.oneIn(4) ? this.section(this.#slips(3) ? undefined : []) : '\r\n';
    return chunks.join('') + sizeLine(0) + trailers;
  }

  /** @param {number} min */
  #data(min) {
    return this.#random.text(min, 3, BODY_PARTS) + this.#filler(256);
  }

  #field() {
    const random = this.#random;
    if (random.oneIn(6)) {
      const [name, values] = random.pick(MEANINGFUL);
      return [name, random.pick(values)];
    }
    // Lengths run past 32, so that colons and line ends fall on each side of a 16-byte block.
    const long = () => 'n'.repeat(random.oneIn(3) ? random.below(36) : 0);
    const name = random.oneIn(2) ? random.pick(NAMES) : random.text(1, 4, TOKEN_CHARS) + long();
    const unusual = random.oneIn(12) ? random.pick(['\t', '\xe9', '\xa0', '\xc3\xa9']) : '';
    const control = this.#or('', ['\x01', '\x7f', '\x0b', '\x1b', '\0', '\r'], 16);
    return [name, long() + random.text(0, 5, VALUE_CHARS) + unusual + control + long()];
  }

  /**
   * @param {string} name
   * @param {string} value
   */
  #line(name, value) {
    /** @param {string} usual */
    const blank = (usual) => (this.#random.oneIn(8) ? this.#random.text(0, 3, '  \t') : usual);
    const fold = () =>
      this.#slips(16) ? `${this.#lineEnd()} ${this.#random.text(0, 2, 'a \t')}` : '';
    const colon = this.#or(':', [' :', '\t:'], 16);
    return name + colon + blank(' ') + fold() + value + fold() + blank('') + this.#lineEnd();
  }

  #oddLine() {
    return this.#random.pick(ODD_LINES) + this.#lineEnd();
  }

  /**
   * Lines that bring their own end, or the section's, to within a few bytes of an edge.
   * @param {number} before
   * @param {number} after
   */
  #padding(before, after) {
    const random = this.#random;
    const size = this.#nearEdge() - random.pick([0, before]) - random.pick([0, after]);
    const count = random.oneIn(2) ? 1 : 1 + random.below(8);
    /** @param {number} length */
    const line = (length) => `P: ${'p'.repeat(Math.max(0, length - 5))}\r\n`;
    const each = Math.floor(size / count);
    const padding = line(each).repeat(count - 1) + line(size - each * (count - 1));
    // Four of the widest windows reach the default limit on a section.
    return random.oneIn(32) ? padding.repeat(4) : padding;
  }

  /** @param {number} rarity */
  #filler(rarity) {
    const random = this.#random;
    return random.oneIn(rarity) ? 'f'.repeat(this.#nearEdge() - random.below(24)) : '';
  }

  #nearEdge() {
    return this.#random.pick(EDGES) + this.#random.below(9) - 4;
  }

  #lineEnd() {
    return this.#or('\r\n', ['\n', '\n', '\n', '\n', '\r', '\r\r\n'], 32);
  }

  /** @param {number} rarity */
  #slips(rarity) {
    return this.#isSloppy && this.#random.oneIn(rarity);
  }

  /**
   * @param {string} usual
   * @param {readonly string[]} odd
   */
  #or(usual, odd, rarity = 8) {
    return this.#slips(rarity) ? this.#random.pick(odd) : usual;
  }
}
