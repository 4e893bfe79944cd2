// These run for every field. They are constants because V8 takes it that a module's function may
// be reassigned, and checks that at each inlined call.
import { SPACE } from '../text/syntax.js';
import { COMMON_NAMES, lowerCaseName } from './common-names.js';
import { MAX_WINDOW, SPAN_BITS } from './layout.js';

/**
 * A name or a value in scanned text. A name that was recognised has, in place of a start, its index
 * in `COMMON_NAMES`, negated.
 */
export type Span = number;

/** Where a value starts in the scanned text. */
export const spanStart = (span: Span): number => span >> SPAN_BITS;

/** How long a span is. */
export const spanLength = (span: Span): number => span & MAX_WINDOW;

/** The name or value that a span stands for. */
export const spanText = (span: Span, text: string): string => {
  const start = spanStart(span);
  return start < 0 ? COMMON_NAMES[-start] : text.slice(start, start + spanLength(span));
};

/** A name in the letter case that is cheapest to get: lower case, if it is a common one. */
export const spanName = (span: Span, text: string): string =>
  span < 0 ? lowerCaseName(-spanStart(span)) : spanText(span, text);

/** Where the line of a scanned field starts in the text. */
export const lineStart = (name: Span, value: Span, text: string): number => {
  let colon = spanStart(value) - 1;
  while (text.charCodeAt(colon) === SPACE) colon--;
  return colon - spanLength(name);
};
