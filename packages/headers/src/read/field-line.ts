// Every error and tolerance that one line of a field section can meet (RFC 9112, section 5).
import { isFramingName } from '../rules/framing.js';
import type { Tolerance } from '../rules/tolerances.js';
import { quote } from '../text/quote.js';
import { COLON, skipBlanks, tokenEnd, trimmedEnd } from '../text/syntax.js';
import type { ParseContext } from './parse-context.js';
import type { Line } from './receive-buffer.js';

/** A value, and where it starts in the input. */
export interface FieldValue {
  readonly value: string;
  readonly valueOffset: number;
}

/** One field, as read from one line. */
export interface FieldLine extends FieldValue {
  readonly name: string;
}

const CONTROL = /[\0-\x08\n-\x1f\x7f]/;
/** Some parsers end a line or a string at these, so no value and no skipped line may hold them. */
const CR_OR_NUL = /[\r\0]/;

/** Reads a line that should be a field. Returns `undefined` if it is tolerated by skipping it. */
export function parseFieldLine(line: Line, context: ParseContext): FieldLine | undefined {
  const { text, offset } = line;
  const nameEnd = tokenEnd(text, 0);
  const colon = skipBlanks(text, nameEnd);
  if (nameEnd === 0 || text.charCodeAt(colon) !== COLON) {
    skipMalformedLine(line, nameEnd, context);
    return undefined;
  }
  const name = text.slice(0, nameEnd);
  if (colon > nameEnd) {
    context.tolerate(
      isFramingName(name) ? context.inResponse('oddFramingField') : 'spaceBeforeColon',
      'InvalidHeaderName',
      `There is white space between the name ${quote(name)} and its colon`,
      offset + nameEnd,
    );
  }
  return { name, ...parseValue(line, colon + 1, name, context) };
}

/** Reads a line that goes on with the field called `name` (RFC 9112, section 5.2). */
export function parseContinuation(line: Line, name: string, context: ParseContext): FieldValue {
  // Parsers that unfold and parsers that do not agree on a framing field only if nothing is added.
  const addsNothing = skipBlanks(line.text, 0) === line.text.length;
  const forFraming = addsNothing ? context.inResponse('oddFramingField') : undefined;
  context.tolerate(
    isFramingName(name) ? forFraming : 'obsFold',
    'ObsoleteLineFolding',
    `The value of ${quote(name)} is folded onto another line`,
    line.offset,
  );
  return parseValue(line, 0, name, context);
}

function parseValue(line: Line, from: number, name: string, context: ParseContext): FieldValue {
  const start = skipBlanks(line.text, from);
  const value = line.text.slice(start, trimmedEnd(line.text, start));
  const valueOffset = line.offset + start;
  const control = value.search(CONTROL);
  if (control < 0) return { value, valueOffset };
  const forbidden = value.search(CR_OR_NUL);
  const at = forbidden >= 0 ? forbidden : control;
  const message = `The value of ${quote(name)} holds the control character ${quote(value[at])}`;
  if (forbidden < 0) {
    const tolerance = isFramingName(name) ? undefined : 'controlInValue';
    context.tolerate(tolerance, 'InvalidHeaderValue', message, valueOffset + at);
    return { value, valueOffset };
  }
  // RFC 9112, section 2.2: a recipient may replace a bare CR with a space.
  const tolerance = value.includes('\0') ? undefined : context.inResponse('bareCr');
  context.tolerate(tolerance, 'InvalidHeaderValue', message, valueOffset + at);
  return parseValue({ ...line, text: line.text.replaceAll('\r', ' ') }, from, name, context);
}

/** Whether a line ends a section. */
export function isBlankLine({ text, offset }: Line, context: ParseContext): boolean {
  if (text === '') return true;
  if (!/^\r+$/.test(text)) return false;
  const message = 'A blank line has a CR too many';
  context.tolerate(context.inResponse('bareCr'), 'HeaderLineMissingColon', message, offset);
  return true;
}

// The messages here quote one character at most: a broken line may be a piece of a credential.
function skipMalformedLine({ text, offset }: Line, nameEnd: number, context: ParseContext): void {
  const colon = text.indexOf(':');
  const tolerance = CR_OR_NUL.test(text) ? undefined : skipTolerance(text, colon, context);
  if (colon < 0) {
    context.tolerate(tolerance, 'HeaderLineMissingColon', 'A field line has no colon', offset);
    return;
  }
  const message =
    colon === 0 ? 'A field has no name' : `A field name cannot hold ${quote(text[nameEnd])}`;
  context.tolerate(tolerance, 'InvalidHeaderName', message, offset + nameEnd);
}

/** A line whose name looks like that of a framing field may be one to another parser. */
function skipTolerance(text: string, colon: number, context: ParseContext): Tolerance | undefined {
  const letters = (colon > 0 ? text.slice(0, colon) : text).replace(/[^a-z]+/gi, '');
  if (!/contentlength|transferencoding/i.test(letters)) return 'malformedHeaderLine';
  // No parser takes a name of several words, such as "Content Length", for the field.
  return /^\w[\w -]*:/.test(text) ? context.inResponse('oddFramingField') : undefined;
}
