// The log of `curl -v`. Heads have a prefix. A body has none, and lands between or inside the log's
// lines, wherever curl's buffer was flushed.
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import { trim, trimEnd } from '../../engine/text.js';
import type { Format } from '../../format.js';
import { type Line, type LineReader, leadingLines, readLines } from '../lines.js';
import { CURL_FAILURE, CURL_STAMP, type Entry, Transcript } from './transcript.js';

/** Remarks that start another transfer. */
const OPENING =
  'Uses proxy env| *Trying [\\d[a-f:]|About to connect|Found bundle|Re-?using existing|Issue another request|Host \\S+ was resolved|Hostname \\S+ was|Rebuilt URL|Connected to ';
/** Remarks that can come while a body does. */
const DURING =
  'Connection #\\d|[Cc]losing connection|shutting down connection|Leftovers after|Excess found|Ignoring the response|TLSv1\\.\\d \\(|\\(\\d+\\) \\((?:IN|OUT)\\)|old SSL session|transfer closed|Recv failure|Failure writing|Failed writing|Operation timed out|HTTP/2 stream|Curl_http_done|abort upload|we are done reading|\\[[A-Z][\\w/-]*\\] ';
const REQUEST_LINE = '[A-Z][A-Z_-]* \\S+ (?:HTTP|RTSP)/\\d';
const STATUS_LINE = '(?:HTTP|RTSP)/\\d(?:\\.\\d)? \\d{3}';
/** Where the log takes over, wherever that is in a line. */
const LOG = new RegExp(
  `${CURL_STAMP}(?:\\* (?:${OPENING}|${DURING})|> ${REQUEST_LINE}|< ${STATUS_LINE}|[{}] \\[(?:\\d+ bytes data|data not shown)\\]$)|curl: \\(\\d+\\) `,
);
const PREFIXED = new RegExp(`^${CURL_STAMP}([<>*{}])(?: (.*))?$`, 's');
const STARTS_HEAD = new RegExp(`^${CURL_STAMP}(?:> ${REQUEST_LINE}|< ${STATUS_LINE})`);
const PROMPT = /^\s{0,4}(?:\S{1,40}@[^\n]{1,200})?[$%#](?: [^\n]*)?\s{0,4}$/;
const OPENS_TRANSFER = new RegExp(`^(?:${OPENING})`);
const FIRST_REMARK = new RegExp(`^${CURL_STAMP}\\* (?:${OPENING}|Could not resolve)`);

/** The log of `curl -v`, with or without the bodies that went to standard output. */
export const curlVerbose: Format = {
  name: 'curl',
  title: 'the log of "curl -v"',
  isWire: false,
  recognize: (start) =>
    leadingLines(start).some((line) => STARTS_HEAD.test(line) || FIRST_REMARK.test(line)),
  read: (pieces, out) => readLines(pieces, out, new VerboseLog(out)),
};

class VerboseLog implements LineReader {
  readonly #out: Inspection;
  readonly #transcript: Transcript;
  /** Each body as it would be if the lines that were taken for remarks by their star alone were its own. */
  readonly #starred = new WeakMap<Entry, string>();
  /** The responses of which the log says that they had a body. */
  readonly #withData = new WeakSet<Entry>();
  /** In a `body`, a line that starts with a star is more likely text than a remark. */
  #phase: 'log' | 'body' = 'log';
  /** `-i` and `-I` write each head again, with no prefix. */
  readonly #statusLines = new Set<string>();
  #isInEcho = false;
  /** How many requests have had no final response. */
  #unanswered = 0;
  #hasFailed = false;
  #lastSkipped = -1;

  constructor(out: Inspection) {
    this.#out = out;
    this.#transcript = new Transcript(out, (entry) => this.#settleBody(entry));
  }

  add({ text, end, number }: Line): void {
    const at = PREFIXED.test(text) && this.#isLog(text) ? 0 : text.search(LOG);
    const isLog = at >= 0 && this.#isLog(text.slice(at));
    if (at !== 0 || !isLog) this.#addOutput(isLog ? text.slice(0, at) : text + end, number);
    if (isLog) this.#addLog(text.slice(at), end, number);
  }

  finish(): void {
    const { request, response } = this.#transcript;
    if (response === undefined && request?.isOpen && request.field('host') === undefined) {
      const hint = 'Copy the log of "curl -v" up to the end of the response.';
      const details = { place: request.place, section: 'headers', hint } as const;
      this.#out.error(new Fault('Incomplete', 'The log is cut off in its first head', details));
      return;
    }
    for (const entry of [request, response]) {
      if (entry?.isOpen && !entry.isInterim) entry.warnings.push({ code: 'missingBlankLine' });
    }
    this.#transcript.finish();
  }

  #isLog(text: string): boolean {
    const { request, response } = this.#transcript;
    const [, mark, rest = ''] = PREFIXED.exec(text) ?? [];
    if (mark === '>') return request?.isOpen === true || STARTS_HEAD.test(text);
    if (mark !== '<') return text.search(LOG) === 0 || (mark === '*' && this.#phase === 'log');
    if (STARTS_HEAD.test(text)) return this.#unanswered > 0 || request === undefined;
    const mayBeTrailer = this.#phase === 'log' && /^[\w-]+: |^$/.test(rest);
    return response !== undefined && (response.isOpen || mayBeTrailer);
  }

  #addLog(text: string, end: string, line: number): void {
    const transcript = this.#transcript;
    const [, mark, rest = ''] = PREFIXED.exec(text) ?? [];
    const { response } = transcript;
    if (mark !== '<' && mark !== '>' && CURL_FAILURE.test(text)) this.#hasFailed = true;
    if (STARTS_HEAD.test(text)) {
      this.#open(rest, line);
    } else if (mark === '>' || (mark === '<' && response?.isOpen)) {
      (mark === '>' ? transcript.request : response)?.addLine(rest, line);
    } else if (mark === '<') {
      if (rest !== '' && !response?.addTrailer(rest)) this.#skip(line);
    } else if (mark === undefined) {
      const code = /\d+/.exec(text)?.[0];
      this.#out.warn(
        'skipped',
        { line },
        `curl reports here that it failed, with the exit code ${code}`,
      );
    } else if (mark === '{' && this.#phase === 'log' && this.#unanswered === 0 && response) {
      this.#withData.add(response);
    } else if (mark === '*' && OPENS_TRANSFER.test(rest)) {
      this.#phase = 'log';
    } else if (mark === '*' && text.search(LOG) !== 0) {
      if (response?.isOpen === false && this.#unanswered === 0)
        this.#addStarred(response, text + end);
    } else if (/^Connection #\d+ to .* left intact|^[Cc]losing connection/.test(rest)) {
      // A body that fits curl's buffer is written only now.
      if (response !== undefined && this.#unanswered === 0) this.#phase = 'body';
    }
  }

  #open(startLine: string, line: number): void {
    const transcript = this.#transcript;
    const { request, response } = transcript;
    for (const entry of [request, response]) if (entry !== undefined) entry.isOpen = false;
    const entry = transcript.open(startLine, { line });
    entry.followsFailure = this.#hasFailed && !entry.isResponse;
    this.#hasFailed = false;
    this.#phase = 'log';
    if (entry.followsFailure) this.#unanswered = 0;
    if (!entry.isResponse) this.#unanswered++;
    else if (!entry.isInterim && this.#unanswered > 0) this.#unanswered--;
    if (entry.isResponse) this.#statusLines.add(trim(startLine));
  }

  #addStarred(response: Entry, text: string): void {
    const starred = this.#starred.get(response) ?? '';
    if (starred.length <= response.declaredLength) this.#starred.set(response, starred + text);
  }

  /** Takes what curl wrote to standard output. */
  #addOutput(text: string, line: number): void {
    const { response } = this.#transcript;
    const isBlank = trim(text) === '';
    if (this.#isInEcho || (response?.body === '' && this.#statusLines.has(trim(text)))) {
      this.#isInEcho = !isBlank;
    } else if (response === undefined || response.isOpen || this.#isRestOfRemark(text)) {
      if (!isBlank && !this.#isRestOfRemark(text)) this.#skip(line);
    } else {
      response.addBody(text, line);
      this.#addStarred(response, text);
      if (!isBlank && this.#unanswered === 0) this.#phase = 'body';
    }
  }

  #isRestOfRemark(text: string): boolean {
    return this.#phase === 'log' && /^ +CA(?:path|file): |^Note: |^Warning: /.test(text);
  }

  /** Warns once of each run of lines. */
  #skip(line: number): void {
    if (line > this.#lastSkipped + 1) this.#out.warn('skipped', { line });
    this.#lastSkipped = line;
  }

  #settleBody(entry: Entry): void {
    if (!entry.isResponse) return;
    const starred = this.#starred.get(entry);
    if (starred?.length === entry.declaredLength) entry.body = starred;
    const rest = entry.body.slice(entry.declaredLength);
    if (entry.declaredLength > 0 && PROMPT.test(rest)) {
      entry.body = entry.body.slice(0, entry.declaredLength);
      entry.warnings.push({
        code: 'skipped',
        message: "A shell's prompt after the body was skipped",
      });
    }
    entry.trimBody();
    const isSized = !Number.isNaN(entry.declaredLength) || /^\S+ [23]04/.test(entry.startLine);
    if (entry.body === '' && !isSized && this.#withData.has(entry)) {
      entry.warnings.push({ code: 'bodyLeftOut', message: 'The body is not in the log' });
    }
    const isChunked = /chunked/i.test(entry.field('transfer-encoding') ?? '');
    if (isChunked && /^[\da-f]+\r\n/i.test(entry.body) && /\n0$/.test(trimEnd(entry.body))) {
      entry.dechunk();
    } else if (isChunked && entry.body !== '') {
      entry.warnings.push({ code: 'bodyDechunked' });
    }
  }
}
