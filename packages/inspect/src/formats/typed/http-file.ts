// The .http and .rest files of editors: requests between lines of ###, with comments and variables.
import type { DraftWarning } from '../../engine/compose.js';
import type { Inspection } from '../../engine/inspection.js';
import { isStartLine, METHOD } from '../../engine/start-lines.js';
import { isText, trim } from '../../engine/text.js';
import type { Format } from '../../format.js';
import { allLines, type Line, withoutMark } from '../lines.js';
import { CURL_COMMAND, readCurlCommands } from './curl-command.js';
import { COMMENT, sendTyped, TARGET_GOES_ON } from './typed-request.js';
import { DEFINITION, Variables } from './variables.js';

const SEPARATOR = /^\s*###/;
const REQUEST_LINE = new RegExp(
  `^(?:${METHOD} +(?:/|\\{\\{|https?://|localhost\\b|[\\w-]+\\.[\\w.-]+(?:[:/]|$))|[A-Z-]+ \\S+ HTTP/\\d)`,
);
const URL_ALONE = /^(?:https?:\/\/\S|\{\{\S+(?: HTTP\/\S+)?\s*$)/;
const SCRIPT_START = /^[<>] +\{%/;

/** Requests as people type them for an editor to send. */
export const httpFile: Format = {
  name: 'http-file',
  title: 'a .http file',
  isWire: false,
  recognize: (start) => hasTypedSyntax(withoutMark(start)),
  async *read(pieces, out) {
    const lines = await allLines(pieces, out);
    const variables = new Variables(lines, out.settings.isRedacting);
    for (const block of blocksOf(lines)) yield* readBlock(block, variables, out);
  },
};

/** Whether requests use what only an editor understands. A body that its length frames is not searched. */
function hasTypedSyntax(text: string): boolean {
  let hasRequest = false;
  let isTyped = false;
  let head: { length: number } | undefined;
  for (let at = 0; at < text.length; ) {
    const end = text.indexOf('\n', at) + 1 || text.length;
    const whole = text.slice(at, end);
    const line = trim(whole);
    at = end;
    if (SEPARATOR.test(line)) {
      isTyped = true;
      head = undefined;
    } else if (/^HTTP\/\d/.test(line) || !isText(line)) {
      return false;
    } else if (head !== undefined && line !== '') {
      if (/^transfer-encoding:/i.test(line) && !isTyped) return false;
      head.length = Number(/^content-length: *(\d+)$/i.exec(line)?.[1] ?? head.length);
      // A field on the wire may hold braces, but its line then ends in CRLF.
      const hasVariable = /\{\{[\w$ .-]+\}\}/.test(line) && !whole.endsWith('\r\n');
      isTyped ||= hasVariable || COMMENT.test(line) || TARGET_GOES_ON.test(whole);
    } else if (head !== undefined) {
      const after = text.slice(at + head.length, at + head.length + 256).trimStart();
      if (after === '' || isStartLine(after) || SEPARATOR.test(after)) at += head.length;
      head = undefined;
    } else if (REQUEST_LINE.test(line) || (!hasRequest && URL_ALONE.test(line))) {
      // A device may leave out its version, but then ends a path with CRLF. A cut line has no end.
      const lacksVersion =
        !/ (?:HTTP|RTSP)\/\S*$/i.test(line) && (!/^\S+ +\//.test(line) || /[^\r]\n$/.test(whole));
      isTyped ||=
        lacksVersion || /^\S+ +\{\{/.test(line) || (line.includes('{{') && !whole.endsWith('\r\n'));
      hasRequest = true;
      head = { length: 0 };
    } else if (DEFINITION.test(line) || SCRIPT_START.test(line) || /^< \.{0,2}\//.test(line)) {
      isTyped = true;
    } else if (!hasRequest && line !== '' && !COMMENT.test(line) && !isTyped) {
      return false;
    }
  }
  return isTyped && hasRequest;
}

interface Block {
  readonly lines: Line[];
  readonly warnings: DraftWarning[];
}

/** Cuts at each ###, and before a request that follows another with none. */
function* blocksOf(lines: readonly Line[]): Generator<Block> {
  let block: Block = { lines: [], warnings: [] };
  let hasRequest = false;
  let mayHoldRequests = false;
  for (const line of lines) {
    const isRequest = REQUEST_LINE.test(line.text) && !mayHoldRequests;
    if (SEPARATOR.test(line.text) || (isRequest && hasRequest)) {
      yield block;
      block = { lines: [], warnings: isRequest ? [{ code: 'missingSeparator' }] : [] };
      hasRequest = mayHoldRequests = false;
    }
    if (!SEPARATOR.test(line.text)) block.lines.push(line);
    hasRequest ||= isRequest || URL_ALONE.test(line.text);
    mayHoldRequests ||= /^content-type: *(?:multipart\/|message\/|application\/http)/i.test(
      line.text,
    );
  }
  yield block;
}

function* readBlock(
  { lines, warnings }: Block,
  variables: Variables,
  out: Inspection,
): Generator<void> {
  let isInScript = false;
  const at = lines.findIndex(({ text, number }) => {
    const isScript = isInScript || /^< /.test(text);
    if (isScript && !isInScript)
      warnings.push({ code: 'notRun', line: number, message: 'A script was not run' });
    isInScript = (isInScript || SCRIPT_START.test(text)) && !text.includes('%}');
    return !isScript && trim(text) !== '' && !COMMENT.test(text) && !variables.define(text);
  });
  if (at < 0) {
    for (const { code, line = null, message } of warnings) out.warn(code, { line }, message);
  } else if (CURL_COMMAND.test(lines[at].text)) {
    const filled = lines
      .slice(at)
      .map((line) => ({ ...line, text: variables.fill(line, warnings) }));
    yield* readCurlCommands(filled, out, warnings);
  } else {
    sendTyped(lines.slice(at), variables, warnings, out);
  }
  yield;
}
