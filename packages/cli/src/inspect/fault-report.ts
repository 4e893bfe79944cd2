import type { InspectedError } from '@x/inspect';
import { escapeText } from '../terminal/escape.js';
import type { Output } from '../terminal/output.js';
import { fitExcerpt } from './excerpt.js';
import { placeText } from './text-report.js';

/** A fault for people: its code and cause, and its line with a caret under the byte. */
export function faultText(error: InspectedError, file: string, output: Output): string {
  const { code, message, line, column, excerpt, hint } = error;
  const name = escapeText(file);
  const place = placeText(error);
  const lines = [`${output.paint('red', `error ${code}`)}: ${escapeText(message)}`];
  if (line === null) lines.push(`  in ${name}${place && `, ${place}`}`);
  else lines.push(`  at ${name}:${line}${column === null ? '' : `:${column}`}`);
  if (excerpt !== null) {
    const { text, indent } = fitExcerpt(excerpt.before, excerpt.after);
    const margin = String(line ?? '');
    lines.push(
      `  ${margin} | ${text}`,
      `  ${' '.repeat(margin.length)} | ${' '.repeat(indent)}${output.paint('red', '^')}`,
    );
  }
  if (hint !== null) lines.push(`  ${escapeText(hint)}`);
  return `${lines.join('\n')}\n`;
}
