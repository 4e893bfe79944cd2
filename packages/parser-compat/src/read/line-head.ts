// The lenient way, for a head that is odd. Its lines become text here, by the
// rules of http-parser-js. The engine is shown those that may frame, and it alone judges that.
import { encodeLatin1 } from '@x/headers/bytes';
import { parseError } from '../errors.js';
import { methods } from '../methods.js';
import type { HTTPParserJS, ParserType } from '../types.js';
import { type Info, requestInfo, responseInfo } from './info.js';
import { type Decoder, HIGH_BYTE } from './text.js';

const REQUEST_LINE = /^([A-Z-]+) ([^ \r]+) HTTP\/(\d)\.(\d)$/;
const STATUS_LINE = /^HTTP\/(\d)\.(\d) (\d{3}) ?([^\r]*)$/;
/** A framing field's name, or one so odd that another parser might take it for that. */
const MAY_FRAME = /^(?:content-length|transfer-encoding)$|[^\w-]/i;
const UNPRINTABLE = /[^\t -~]/;
const UNPRINTABLES = new RegExp(UNPRINTABLE, 'g');
/** A control character, which the engine tolerates anywhere but in a framing field. */
const TAINT = '\x01';

const isBlank = (char: string): boolean => char === ' ' || char === '\t';

function trimmed(line: string, from: number): string {
  let start = from;
  let end = line.length;
  while (start < end && isBlank(line[start])) start++;
  while (start < end && isBlank(line[end - 1])) end--;
  return line.slice(start, end);
}

/** Adds a field, or goes on with the last one. A line that is neither is left out. */
export function parseHeader(line: string, headers: string[]): void {
  if (line.includes('\r')) throw parseError('HPE_LF_EXPECTED', 'A field line holds a lone CR');
  if (isBlank(line[0])) {
    const last = headers.length - 1;
    const more = trimmed(line, 0);
    if (last > 0 && more !== '') headers[last] += headers[last] === '' ? more : ` ${more}`;
    return;
  }
  const nameEnd = line.search(/[: \t]/);
  if (nameEnd > 0 && line[nameEnd] === ':') {
    headers.push(line.slice(0, nameEnd), trimmed(line, nameEnd + 1));
  }
}

/** A line as its reader will see it, marked if another parser could see something else. */
function forEngine(line: string, bytes: string): string {
  if (!UNPRINTABLE.test(bytes)) return `${line}\r\n`;
  return `${line.replace(UNPRINTABLES, TAINT)}${HIGH_BYTE.test(bytes) ? TAINT : ''}\r\n`;
}

/** A head whose start line has come. */
export class LineHead {
  readonly info: Info;
  readonly #decode: Decoder;
  /** Whether the last field, and so a line that is folded onto it, is of interest to the engine. */
  #mayFrame = true;
  #fieldLines = '';
  /** Kept apart, so that the engine folds a line onto the same field as `parseHeader` does. */
  #skippedLines = '';

  /** Throws if the start line is refused. Lines are given one byte to one character. */
  constructor(type: ParserType, startLine: string, decode: Decoder) {
    this.#decode = decode;
    this.info = (type === 'REQUEST' ? readRequestLine : readStatusLine)(decode(startLine));
  }

  addLine(bytes: string, owner: HTTPParserJS): void {
    const { headers } = this.info;
    const count = headers.length;
    const line = this.#decode(bytes);
    owner.parseHeader(line, headers);
    if (headers.length > count) {
      this.#mayFrame = MAY_FRAME.test(headers[count]);
    } else if (!isBlank(line[0])) {
      this.#skippedLines += forEngine(line, bytes);
      return;
    }
    if (this.#mayFrame) this.#fieldLines += forEngine(line, bytes);
  }

  /** A head that is framed as this one is, with a start line that the engine accepts. */
  toEngineBytes(owner: HTTPParserJS): Uint8Array {
    const { method, statusCode, versionMajor = 0, versionMinor = 0, headers } = this.info;
    const version = 10 * versionMajor + versionMinor > 10 ? 'HTTP/1.1' : 'HTTP/1.0';
    const request = methods[method as number] === 'CONNECT' ? 'CONNECT a:1' : 'POST /';
    let text =
      statusCode === undefined
        ? `${request} ${version}\r\n`
        : `${version} ${statusCode < 100 ? 200 : statusCode} \r\n`;
    if (owner.parseHeader === parseHeader) {
      text += this.#skippedLines + this.#fieldLines;
    } else {
      // Whoever replaces it may mend or drop a framing field on purpose.
      for (let at = 0; at < headers.length; at += 2) {
        const line = `${headers[at]}: ${headers[at + 1]}`;
        text += forEngine(line, line);
      }
    }
    return encodeLatin1(`${text}\r\n`);
  }
}

function readRequestLine(line: string): Info {
  const [, method, url, major, minor] = match(REQUEST_LINE, line, 'request line');
  const index = methods.indexOf(method);
  if (index < 0) throw new Error('invalid request method');
  return requestInfo(index, url, Number(major), Number(minor), []);
}

function readStatusLine(line: string): Info {
  const [, major, minor, code, message] = match(STATUS_LINE, line, 'status line');
  return responseInfo(Number(major), Number(minor), Number(code), message, []);
}

function match(pattern: RegExp, line: string, name: string): RegExpExecArray {
  const found = pattern.exec(line);
  if (found === null) throw parseError('HPE_INVALID_CONSTANT', `The ${name} is malformed`);
  return found;
}
