// The checks and the folding that a field goes through on its way out.
import { isFramingName } from '../rules/framing.js';
import { HttpError } from '../rules/http-error.js';
import { quote } from '../text/quote.js';
import { isBlank, isToken, tokenEnd, trimBlanks } from '../text/syntax.js';

const NOT_FIELD_TEXT = /[^\t -~\x80-\xff]/;
const CRLF_SIZE = 2;

/** Throws unless `name` can be a field's name. */
export function checkName(name: string): string {
  if (typeof name !== 'string') throw new TypeError('A field name must be a string');
  if (isToken(name)) return name;
  // The rest is not quoted: it may be a whole line, given as a name by mistake.
  const problem = name === '' ? 'be empty' : `hold ${quote(name[tokenEnd(name, 0)])}`;
  throw new HttpError('InvalidHeaderName', `A field name cannot ${problem}`);
}

/** Returns a value as it will be sent, or throws if it cannot be. */
export function checkValue(name: string, value: string | number): string {
  if (typeof value === 'number') return String(value);
  if (typeof value !== 'string') {
    throw new TypeError(`The value of ${quote(name)} must be a string or a number`);
  }
  if (!NOT_FIELD_TEXT.test(value)) return trimBlanks(value);
  const char = value[value.search(NOT_FIELD_TEXT)];
  const problem =
    char > '\xff'
      ? 'a character above U+00FF; values are bytes, so encode it first'
      : `the control character ${quote(char)}`;
  throw new HttpError('InvalidHeaderValue', `The value of ${quote(name)} holds ${problem}`);
}

/** Writes a field as lines of at most `lineLimit` bytes each, CRLF included. */
export function foldField(name: string, value: string, lineLimit: number): string {
  const line = `${name}: ${value}`;
  const width = lineLimit - CRLF_SIZE;
  let folded = '';
  let start = 0;
  while (line.length - start > width) {
    const earliest = Math.max(start, name.length + 1) + 1;
    let at = start + width;
    while (at >= earliest && !isLoneSpace(line, at)) at--;
    if (at < earliest || isFramingName(name)) {
      const message = `The field ${quote(name)} cannot be folded into lines of ${lineLimit} bytes`;
      throw new HttpError('HeaderLineCouldNotBeFolded', message);
    }
    folded += `${line.slice(start, at)}\r\n`;
    start = at;
  }
  return `${folded}${line.slice(start)}\r\n`;
}

/** A fold is read back as one space, so a fold anywhere else would change the value. */
function isLoneSpace(line: string, at: number): boolean {
  return line[at] === ' ' && !isBlank(line.charCodeAt(at - 1)) && !isBlank(line.charCodeAt(at + 1));
}
