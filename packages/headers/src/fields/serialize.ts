// How fields are written: as text, with one character to one byte.
import { checkLimit } from '../rules/limits.js';
import { type Span, spanLength, spanStart } from '../scan/span.js';
import { COLON, CR } from '../text/syntax.js';
import { entryText, type FieldList } from './field-list.js';
import { checkName, checkValue, foldField } from './field-writer.js';

const SEPARATOR_SIZE = ': '.length;
const CRLF_SIZE = 2;

/** The lines of a list. Unless it `isChecked`, its strings are checked; a span is always sound. */
export function serialize(list: FieldList, text: string, isChecked: boolean): string {
  let lines = '';
  /** Scanned lines that are already as they would be written, and are not yet in `lines`. */
  let runStart = 0;
  let runEnd = 0;
  for (let at = 0; at < list.length; at += 2) {
    const name = list[at];
    const value = list[at + 1];
    if (typeof value === 'number' && isTidy(value, text)) {
      const start = spanStart(value) - SEPARATOR_SIZE - spanLength(name as Span);
      if (start !== runEnd) {
        lines += text.slice(runStart, runEnd);
        runStart = start;
      }
      runEnd = spanStart(value) + spanLength(value) + CRLF_SIZE;
      continue;
    }
    if (runStart < runEnd) lines += text.slice(runStart, runEnd);
    runStart = runEnd;
    const nameText = entryText(name, text);
    const valueText = entryText(value, text);
    if (!isChecked) checkValue(checkName(nameText), valueText);
    lines += `${nameText}: ${valueText}\r\n`;
  }
  return lines + text.slice(runStart, runEnd);
}

/** As `serialize`, in lines of at most `lineLimit` bytes. */
export function serializeFolded(fields: Iterable<[string, string]>, lineLimit: number): string {
  checkLimit('lineLimit', lineLimit);
  let lines = '';
  for (const [name, value] of fields) {
    lines += foldField(name, checkValue(checkName(name), value), lineLimit);
  }
  return lines;
}

/** Whether a scanned value has one space before it, and none after. */
function isTidy(value: Span, text: string): boolean {
  const start = spanStart(value);
  const end = start + spanLength(value);
  return text.charCodeAt(start - SEPARATOR_SIZE) === COLON && text.charCodeAt(end) === CR;
}
