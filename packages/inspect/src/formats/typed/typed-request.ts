// One request of a .http file, mended as an editor would before it sent it.
import { encodeLatin1 } from '@x/headers/bytes';
import { compose, type DraftField, type DraftWarning } from '../../engine/compose.js';
import { Conversation } from '../../engine/conversation.js';
import type { Inspection } from '../../engine/inspection.js';
import { trim, trimEnd } from '../../engine/text.js';
import type { Line } from '../lines.js';
import { basicCredentials, encodeTarget } from './url.js';
import { DEFINITION, type Variables } from './variables.js';

/** A line that is not sent. */
export const COMMENT: RegExp = /^\s*(?:#|\/\/)/;
/** A line that holds more of the path or the query. */
export const TARGET_GOES_ON: RegExp = /^(?:\s*[?&]|\s+\/(?!\/))/;
/** A handler of the response, or a file to save it in or compare it with. */
const AFTER_BODY = /^(?:> +(?:\{%|\S+\.js\s*$)|>>!? +\S|<> +\S)/;
const FROM_FILE = /^<(?:@\w*)? +\S/;
const VERSION = /[ \t](HTTP\/\d(?:\.\d)?)(?: \(Prior Knowledge\))?$/i;

/** Hands on the request that starts at the first of these lines. */
export function sendTyped(
  lines: readonly Line[],
  variables: Variables,
  warnings: DraftWarning[],
  out: Inspection,
): void {
  const fill = (line: Line): string => variables.fill(line, warnings);
  const found = lines.findIndex(({ text }) => trim(text) === '' || AFTER_BODY.test(text));
  const end = found < 0 ? lines.length : found;
  const fields: DraftField[] = [];
  let { text: requestLine, version } = splitVersion(fill(lines[0]));
  for (const line of lines.slice(1, end)) {
    if (COMMENT.test(line.text)) {
      warnings.push({ code: 'comment', line: line.number });
    } else if (fields.length === 0 && TARGET_GOES_ON.test(line.text)) {
      const more = splitVersion(fill(line));
      requestLine += more.text;
      version ??= more.version;
      warnings.push({ code: 'joinedTarget', line: line.number });
    } else {
      fields.push(readField(fill(line), line.number, warnings));
    }
  }
  const body = readBody(
    lines.slice(end),
    fieldValue(fields, 'content-type') ?? '',
    variables,
    warnings,
  );
  const { method, target } = readRequestLine(
    requestLine,
    fieldValue(fields, 'host') !== undefined,
    warnings,
  );
  if (version === undefined) warnings.push({ code: 'assumedVersion' });
  const hasHole = target.includes('{{');
  compose(new Conversation(out), {
    place: { line: lines[0].number },
    startLine: `${method} ${hasHole ? standIn(target) : target} ${version?.toUpperCase() ?? 'HTTP/1.1'}`,
    shownTarget: hasHole ? target : undefined,
    fields: body === undefined ? fields : withLength(fields, body.length, warnings),
    body: body ? encodeLatin1(body) : undefined,
    warnings,
  });
}

/** As much of a target as comes before its first variable and is sure to be sound. */
function standIn(target: string): string {
  return /^[a-z]+:\/\/[^/?{]+(?=[/?])/i.exec(target)?.[0] ?? '/';
}

function splitVersion(line: string): { text: string; version: string | undefined } {
  const text = trim(line);
  const found = VERSION.exec(text);
  return { text: trimEnd(text.slice(0, found?.index)), version: found?.[1] };
}

function readRequestLine(
  text: string,
  hasHost: boolean,
  warnings: DraftWarning[],
): { method: string; target: string } {
  const [, method, typed] = /^(?:([A-Za-z-]+)[ \t]+)?(.*)$/s.exec(text) as (string | undefined)[];
  if (method === undefined) warnings.push({ code: 'assumedMethod' });
  let target = encodeTarget(typed ?? '');
  if (target !== typed) warnings.push({ code: 'encodedTarget' });
  if (method !== 'CONNECT' && !/^(?:[/*]|\{\{|[a-z][a-z\d+.-]*:\/\/)/i.test(target) && !hasHost) {
    warnings.push({ code: 'assumedScheme' });
    target = `http://${target}`;
  }
  return { method: method?.toUpperCase() ?? 'GET', target };
}

function readField(text: string, line: number, warnings: DraftWarning[]): DraftField {
  const [, name, rest] = /^\s*([\w-]+):(.*)$/s.exec(text) ?? [];
  if (name === undefined) return { value: text, line };
  const value = trim(rest);
  const login = /^Basic +([^\s:]+)(?: +|:)(\S.*)$/is.exec(value);
  if (login === null || !/authorization$/i.test(name) || value.includes('{{'))
    return { name, value, line };
  warnings.push({ code: 'encodedLogin', line });
  return { name, value: basicCredentials(`${login[1]}:${login[2]}`), line };
}

/** The body, or `undefined` if it is in another file. */
function readBody(
  all: readonly Line[],
  type: string,
  variables: Variables,
  warnings: DraftWarning[],
): string | undefined {
  const handler = all.findIndex(({ text }) => AFTER_BODY.test(text));
  if (handler >= 0) {
    warnings.push({
      code: 'notRun',
      line: all[handler].number,
      message: 'What handles the response was not run',
    });
  }
  const upToHandler = handler < 0 ? all : all.slice(0, handler);
  const isContent = ({ text }: Line): boolean =>
    trim(text) !== '' && !COMMENT.test(text) && !DEFINITION.test(text);
  const first = upToHandler.findIndex(({ text }) => trim(text) !== '');
  const last = upToHandler.findLastIndex(isContent);
  const lines = upToHandler.slice(first, last + 1);
  const file = lines.find(({ text }) => FROM_FILE.test(text));
  const texts = lines.map((line) => variables.fill(line, warnings));
  for (const { text, number } of upToHandler.slice(last + 1)) {
    if (!variables.define(text) && trim(text) !== '')
      warnings.push({ code: 'comment', line: number });
  }
  if (file !== undefined) {
    warnings.push({
      code: 'bodyLeftOut',
      line: file.number,
      message: 'The body is in another file, which was not read',
    });
    return undefined;
  }
  const typed = texts
    .map((text, at) => text + (at < lines.length - 1 ? lines[at].end : ''))
    .join('');
  let body = typed;
  if (/^multipart\//i.test(type) && lines.length > 0) body = `${texts.join('\r\n')}\r\n`;
  if (/x-www-form-urlencoded/i.test(type) && lines.length > 1) {
    body = texts
      .map(trim)
      .join('\n')
      .replace(/\n(?=&)|(?<=&)\n/g, '');
  }
  if (body !== typed) warnings.push({ code: 'joinedBody', line: lines[0].number });
  return body;
}

function withLength(fields: DraftField[], length: number, warnings: DraftWarning[]): DraftField[] {
  if (fieldValue(fields, 'transfer-encoding') !== undefined) return fields;
  const at = fields.findIndex(({ name }) => name?.toLowerCase() === 'content-length');
  const value = String(length);
  if (at < 0) {
    if (length > 0) warnings.push({ code: 'missingLength' });
    return length > 0 ? [...fields, { name: 'Content-Length', value }] : fields;
  }
  // With no body at all, it is more likely that the body was left out.
  if (fields[at].value === value || length === 0) return fields;
  const message = `Content-Length was ${/^\d*/.exec(fields[at].value)?.[0] || 'not a number'}, and was corrected to ${length}`;
  warnings.push({ code: 'staleLength', line: fields[at].line, message });
  return fields.with(at, { ...fields[at], value });
}

function fieldValue(fields: readonly DraftField[], wanted: string): string | undefined {
  return fields.find(({ name }) => name?.toLowerCase() === wanted)?.value;
}
