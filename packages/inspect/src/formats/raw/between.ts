// What stands between messages in a file that someone has typed, pasted or saved.
import type { DraftWarning } from '../../engine/compose.js';
import { isStartLine } from '../../engine/start-lines.js';
import { BOM, isText } from '../../engine/text.js';
import type { WarningCode } from '../../engine/warnings.js';
import { MAX_LINE_SIZE } from './repairing-parser.js';
import type { Source } from './source.js';

/** How far a title or a note may run before the first message. */
const MAX_PREAMBLE = 4096;
const MAX_NOTED_LINES = 20;
/** A shell's prompt, a heading or a comment, a Markdown fence, a rule, or a remark of `script` or curl. */
const REMARK =
  /^(?:(?:[\w.-]{1,40}@\S{1,200}|PS [^>\n]{0,200})?[$%>](?: [a-z]|\s*$)|[\w.-]{1,40}@\S{1,200}[#$] |#|\/\/|```|[-=_*]{3,}|Script (?:started|done) on |curl: \(\d+\) |(?:Request|Response):?\s*$)/;

/** What was passed over, and the line that follows it, or `''` at the end. */
export interface Passed {
  readonly line: string;
  readonly warnings: readonly DraftWarning[];
}

/** Skips to what is meant as the next message. */
export async function skipToMessage(
  source: Source,
  { isStrict, isFirst, isRtsp }: Readonly<Record<'isStrict' | 'isFirst' | 'isRtsp', boolean>>,
): Promise<Passed> {
  const warnings: DraftWarning[] = [];
  function skip(size: number, code: WarningCode, message?: string): void {
    const isNew = code === 'skipped' || !warnings.some((warning) => warning.code === code);
    if (isNew && warnings.length < MAX_NOTED_LINES) {
      warnings.push({ code, line: source.lineAt(source.position), message });
    }
    source.position += size;
  }
  /** RFC 2326, section 10.12: a dollar sign, a channel, a length of two bytes, and media. */
  async function skipFrame(): Promise<void> {
    const prefix = await source.peek(4);
    const size = 4 + (prefix.charCodeAt(2) << 8) + (prefix.charCodeAt(3) || 0);
    skip((await source.peek(size)).length, 'otherProtocol', 'Frames of media were skipped');
  }
  for (;;) {
    const line = await source.peekLine(MAX_LINE_SIZE);
    // RFC 9112, section 2.2.
    if (line === '\r\n') source.position += line.length;
    else if (isRtsp && line.startsWith('$')) await skipFrame();
    else if (isStrict || line === '' || isStartLine(line)) return { line, warnings };
    else if (line.startsWith(BOM)) skip(BOM.length, 'byteOrderMark');
    else if (line === '\n') skip(1, 'bareLf');
    else if (/^[ \t\r\n]+$/.test(line)) skip(line.length, 'blankLineWithSpaces');
    else if (REMARK.test(line) && isText(line)) skip(line.length, 'skipped');
    else if (isFirst && (await isPreamble(source, line))) skip(line.length, 'skipped');
    else return { line, warnings };
  }
}

/** Whether a line is a note that leads up to a message, rather than a broken start line or a field. */
async function isPreamble(source: Source, line: string): Promise<boolean> {
  if (/HTTP\/|^[\w-]+: /i.test(line) || source.position >= MAX_PREAMBLE) return false;
  await source.reachSoon(2 * MAX_PREAMBLE);
  const lines = source.text(source.position, 2 * MAX_PREAMBLE).split('\n');
  const at = lines.findIndex(isStartLine);
  return at > 0 && isText(lines.slice(0, at).join(''));
}
