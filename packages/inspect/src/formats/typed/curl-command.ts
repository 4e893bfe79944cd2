// A curl command, as "Copy as cURL" writes it for bash or for cmd.exe. It is only read.
import { encodeLatin1 } from '@x/headers/bytes';
import { compose, type DraftField, type DraftWarning } from '../../engine/compose.js';
import { Conversation } from '../../engine/conversation.js';
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import { isStartLine } from '../../engine/start-lines.js';
import { trim } from '../../engine/text.js';
import type { Format } from '../../format.js';
import { allLines, type Line, leadingLines, withoutMark } from '../lines.js';
import { type CurlArgument, readArguments } from './curl-options.js';
import { type ShellCommand, splitCommands } from './shell.js';
import { basicCredentials, encodeTarget, percentDecode, percentEncode, splitUrl } from './url.js';

/** The start of a curl command, perhaps after a prompt. */
export const CURL_COMMAND: RegExp = /^\s*(?:[$%>] +)?curl(?:\.exe)?\s/;
const BOUNDARY = '------------------------boundary';
const FIELDS: Readonly<Record<string, string | undefined>> = {
  'user-agent': 'User-Agent',
  referer: 'Referer',
};

/** One curl command or several. */
export const curlCommand: Format = {
  name: 'curl-command',
  title: 'a curl command',
  isWire: false,
  recognize(start) {
    const first = leadingLines(start).find(
      (line) => !/^\s*(?:#|```|(?:export |set )?\w+=)/.test(line),
    );
    // With its output below it, the output says more.
    const hasOutput = withoutMark(start)
      .split('\n')
      .some((line) => /^HTTP\//.test(line) && isStartLine(line));
    return first !== undefined && CURL_COMMAND.test(first) && !hasOutput;
  },
  async *read(pieces, out) {
    const lines = await allLines(pieces, out);
    yield* readCurlCommands(
      lines.map((line) => (line.text.startsWith('```') ? { ...line, text: '' } : line)),
      out,
    );
  },
};

/** Hands on the request of each curl command in these lines. */
export function* readCurlCommands(
  lines: readonly Line[],
  out: Inspection,
  warnings: readonly DraftWarning[] = [],
): Generator<void> {
  // Within quotes, a CR would be the editor's and not the user's.
  const text = lines.map((line) => line.text).join('\n');
  let skipped = 0;
  for (const command of splitCommands(text, lines[0]?.number ?? 1)) {
    const at = command.words.findIndex((word) => !/^[$%>]$/.test(word));
    if (/^curl(?:\.exe)?$/.test(command.words[at] ?? '')) {
      readCommand({ ...command, words: command.words.slice(at + 1) }, out, warnings);
    } else if (at >= 0) {
      const message = 'This is not a curl command, and was skipped';
      if (command.line > skipped + 1 || skipped === 0)
        out.warn('skipped', { line: command.line }, message);
      skipped = command.line;
    }
    yield;
  }
}

function readCommand(
  command: ShellCommand,
  out: Inspection,
  warnings: readonly DraftWarning[],
): void {
  const place = { line: command.line };
  if (command.isCutOff) {
    const hint = 'Copy the whole command. Quotes must be plain ones.';
    out.error(new Fault('Incomplete', 'A quote of this command is never closed', { place, hint }));
    return;
  }
  const groups: CurlArgument[][] = [[]];
  for (const argument of readArguments(command.words)) {
    if (argument.name === 'next') groups.push([]);
    else groups.at(-1)?.push(argument);
  }
  for (const group of groups) {
    const urls = group.filter(({ name }) => name === undefined);
    if (urls.length === 0)
      out.error(new Fault('NotHttp', 'This curl command has no URL', { place }));
    const request = new CurlRequest([...warnings], command);
    for (const argument of group) request.add(argument);
    for (const { value } of urls) request.send(value, out);
  }
}

/** What the options of a command say of its requests. */
class CurlRequest {
  readonly #command: ShellCommand;
  readonly #warnings: DraftWarning[];
  readonly #fields: DraftField[] = [];
  /** The fields that curl adds unless `-H` names them. */
  readonly #defaults = new Map<string, string>();
  readonly #named = new Set<string>();
  readonly #switches = new Set<string>();
  readonly #query: string[] = [];
  #data: string | undefined;
  #form = '';
  #method: string | undefined;
  #target: string | undefined;
  #version = '1.1';
  #lacksBody = false;

  constructor(warnings: DraftWarning[], command: ShellCommand) {
    this.#command = command;
    this.#warnings = warnings;
    const message =
      'This is the request that a curl command describes, less the User-Agent and Accept that curl adds. Nothing was run';
    warnings.push({ code: 'notWireBytes', message });
    if (!command.hasExpansion) return;
    warnings.push({
      code: 'unknownVariable',
      message: "A shell's variable or command was left as it is",
    });
  }

  add({ name, value }: CurlArgument): void {
    if (name === undefined) return;
    const field = Object.hasOwn(FIELDS, name) ? FIELDS[name] : undefined;
    if (field !== undefined) this.#defaults.set(field, value.replace(/;auto$/, ''));
    else if (name === 'header') this.#addField(value);
    else if (name === 'request') this.#method = value;
    else if (name === 'request-target') this.#target = value;
    else if (name === 'user') this.#defaults.set('Authorization', basicCredentials(value));
    else if (name === 'oauth2-bearer') this.#defaults.set('Authorization', `Bearer ${value}`);
    else if (name === 'range') this.#defaults.set('Range', `bytes=${value}`);
    else if (name === 'cookie') this.#addCookie(value);
    else if (name === 'url-query') this.#query.push(urlEncoded(value));
    else if (/^(?:data|json)/.test(name)) this.#addData(name, value);
    else if (name.startsWith('form')) this.#addPart(name, value);
    else if (/^http[123]/.test(name)) this.#version = /[\d.]+/.exec(name)?.[0] ?? '1.1';
    else if (name === 'compressed') this.#defaults.set('Accept-Encoding', 'deflate, gzip');
    else if (/^(?:get|head|upload-file)$/.test(name)) this.#switches.add(name);
    else
      this.#warn(
        'skipped',
        `The option --${name.slice(0, 40)} may change the request, and was not applied`,
      );
    if (name === 'upload-file') this.#leaveFileUnread('upload-file');
  }

  send(url: string, out: Inspection): void {
    const { scheme, login, host, path } = splitUrl(url);
    const warnings = [...this.#warnings];
    const isGet = this.#switches.has('get');
    const query = [...this.#query, ...(isGet && this.#data !== undefined ? [this.#data] : [])].join(
      '&',
    );
    const typed = path.replace(/#.*/s, '') + (query && (path.includes('?') ? '&' : '?') + query);
    const target = this.#target ?? encodeTarget(typed);
    if (this.#target === undefined && target !== typed) warnings.push({ code: 'encodedTarget' });
    const body =
      this.#form === '' ? (isGet ? undefined : this.#data) : `${this.#form}--${BOUNDARY}--\r\n`;

    const defaults = new Map([['Host', host], ...this.#defaults]);
    if (login !== undefined && !defaults.has('Authorization')) {
      defaults.set('Authorization', basicCredentials(percentDecode(login)));
    }
    if (body !== undefined) {
      if (!defaults.has('Content-Type'))
        defaults.set('Content-Type', 'application/x-www-form-urlencoded');
      const isSized = !this.#lacksBody && !this.#named.has('transfer-encoding');
      if (isSized) defaults.set('Content-Length', String(body.length));
    }
    const [first, ...others] = [...defaults].map(([name, value]) =>
      this.#named.has(name.toLowerCase()) ? [] : [{ name, value }],
    );
    compose(new Conversation(out), {
      place: { line: this.#command.line, url: `${scheme ?? 'http'}://${host}${typed}` },
      startLine: `${this.#method ?? this.#usualMethod(body)} ${target} HTTP/${this.#version}`,
      fields: [...first, ...this.#fields, ...others.flat()],
      body: body === undefined || this.#lacksBody ? undefined : encodeLatin1(body),
      warnings,
    });
  }

  #usualMethod(body: string | undefined): string {
    if (this.#switches.has('head')) return 'HEAD';
    if (this.#switches.has('upload-file')) return 'PUT';
    return body === undefined ? 'GET' : 'POST';
  }

  /** `Name:` takes a default away, and `Name;` is a field with no value. */
  #addField(text: string): void {
    if (text.startsWith('@')) {
      this.#warn('notRun', 'The file of fields was not read');
      return;
    }
    const [, name = text, mark, value = ''] = /^(:?[^:;]*)([:;])(.*)$/s.exec(text) ?? [];
    this.#named.add(name.toLowerCase());
    if (mark === undefined) this.#fields.push({ value: text });
    else if (mark === ';' || trim(value) !== '') this.#fields.push({ name, value: trim(value) });
  }

  #addCookie(value: string): void {
    const earlier = this.#defaults.get('Cookie');
    if (value.includes('=')) this.#defaults.set('Cookie', earlier ? `${earlier}; ${value}` : value);
    else this.#warn('notRun', 'The file of cookies was not read');
  }

  #addData(name: string, value: string): void {
    const isEncoded = name === 'data-urlencode';
    const isFile = isEncoded ? /^[^=]*@/.test(value) : name !== 'data-raw' && value.startsWith('@');
    if (isFile) this.#leaveFileUnread(name);
    const data = isFile ? '' : isEncoded ? urlEncoded(value) : value;
    this.#data =
      this.#data === undefined ? data : `${this.#data}${name === 'json' ? '' : '&'}${data}`;
    if (name !== 'json') return;
    this.#defaults.set('Content-Type', 'application/json').set('Accept', 'application/json');
  }

  #addPart(option: string, text: string): void {
    const [, name, given = ''] = /^([^=]*)(?:=(.*))?$/s.exec(text) as string[];
    const isPlain = option === 'form-string';
    if (!isPlain && /^[@<]/.test(given)) this.#leaveFileUnread(option);
    const [, value = given, type] = (isPlain ? null : /^(.*);type=([^;]*)$/s.exec(given)) ?? [];
    const head = `Content-Disposition: form-data; name="${name}"\r\n${type ? `Content-Type: ${type}\r\n` : ''}`;
    this.#form += `--${BOUNDARY}\r\n${head}\r\n${isPlain ? value : value.replace(/^"(.*)"$/s, '$1')}\r\n`;
    this.#defaults.set('Content-Type', `multipart/form-data; boundary=${BOUNDARY}`);
  }

  #leaveFileUnread(option: string): void {
    this.#lacksBody = true;
    this.#warn('bodyLeftOut', `The body is in a file that --${option} names, which was not read`);
  }

  #warn(code: DraftWarning['code'], message: string): void {
    this.#warnings.push({ code, message });
  }
}

/** `name=content`, `=content` or `content`, with the content encoded. */
function urlEncoded(text: string): string {
  const at = text.indexOf('=');
  const content = text
    .slice(at + 1)
    .replace(/[^\w.~ -]/g, percentEncode)
    .replaceAll(' ', '+');
  return at > 0 ? text.slice(0, at + 1) + content : content;
}
