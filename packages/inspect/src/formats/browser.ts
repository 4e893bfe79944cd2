// Text copied from the Headers panel of a browser's tools. A head with a start line and one field
// to a line needs none of this, and is read as a raw message.
import { compose, type DraftField, type DraftWarning } from '../engine/compose.js';
import { Conversation } from '../engine/conversation.js';
import { Fault } from '../engine/fault.js';
import type { Inspection } from '../engine/inspection.js';
import { isStartLine, isStatusLine } from '../engine/start-lines.js';
import { trim } from '../engine/text.js';
import type { Format } from '../format.js';
import { allLines, type Line, leadingLines, withoutMark } from './lines.js';
import { encodeTarget, splitUrl } from './typed/url.js';

const PSEUDO_FIELD = /^:(?:authority|method|path|scheme|status)(?::|\s|$)/;
/** The lines of the General section. */
const SUMMARY =
  '(?:Request )?URL|Request Method|Status(?: Code)?|(?:Remote )?Address|Referrer Policy|Source|Initiator';
const FIELD = new RegExp(`^(${SUMMARY}|:?[\\w!#$%&'*+.^\`|~-]+)(?:(:)|\\t|$)(.*)$`, 's');
const IN_SUMMARY = new RegExp(`^(?:${SUMMARY})$`);
const TITLE =
  /^(?:General|Summary|(Request|Response)(?: Headers)?(?: ?\([^)]*\))?)(?: *view (?:source|parsed))?$/i;
const BUTTON = /^(?:Raw|view (?:source|parsed)|Provisional headers are shown.*|Learn more)$/i;
/** A start line, and then names and values on lines of their own. */
const SPLIT_FIELDS = /^\s*[^\n]*HTTP\/[^\n]*\n(?:[\w-]+:?\r?\n[^\r\n]+(?:\r?\n|$)){2}/;

/** A paste from a browser's tools. */
export const browser: Format = {
  name: 'browser',
  title: "a paste from a browser's tools",
  isWire: false,
  recognize(start) {
    const lines = leadingLines(start).map(trim);
    const isPaste = (line: string): boolean =>
      PSEUDO_FIELD.test(line) || /^Request (?:URL|Method)\b/.test(line);
    return (
      lines.some(isPaste) ||
      /^Summary\nURL: /.test(lines.slice(0, 2).join('\n')) ||
      isSplit(withoutMark(start))
    );
  },
  async *read(pieces, out) {
    const paste = new Paste(out);
    const lines = await allLines(pieces, out);
    for (let at = 0; at < lines.length; yield) at += paste.add(lines[at], lines[at + 1]);
    paste.finish();
  },
};

function isSplit(start: string): boolean {
  const found = SPLIT_FIELDS.exec(start.slice(0, 4096))?.[0].trim().split('\n');
  // An empty field or a line of junk on the wire is followed by a field with a name of its own.
  return (
    found !== undefined &&
    isStartLine(found[0]) &&
    ![found[2], found[4]].some((value) => /^[\w-]+: |^[ \t]/.test(value))
  );
}

interface Part {
  line: number;
  startLine: string | undefined;
  readonly fields: DraftField[];
  readonly pseudo: Map<string, string>;
}

type Side = 'request' | 'response';

/** One exchange at a time. Chrome shows the response's fields before the request's. */
class Paste {
  readonly #out: Inspection;
  #summary = new Map<string, string>();
  #summaryLine = 0;
  #parts: { [side in Side]?: Part } = {};
  #side: Side | undefined;
  #hasTitles = false;
  #warnings: DraftWarning[] = [];

  constructor(out: Inspection) {
    this.#out = out;
  }

  /** Reads a line, and the next if that is its value. Gives the count of lines read. */
  add({ text: whole, number }: Line, next: Line | undefined): number {
    const text = trim(whole);
    const title = TITLE.exec(text);
    const [, name, colon, inline = ''] = FIELD.exec(text) ?? [];
    if (text === '' || BUTTON.test(text)) return 1;
    if (title !== null) {
      if (title[1] !== undefined)
        this.#enter(title[1].toLowerCase() as Side, number, (part) => part.fields.length > 0);
      this.#hasTitles = true;
    } else if (isStartLine(text)) {
      const side = isStatusLine(text) ? 'response' : 'request';
      this.#enter(side, number, (part) => part.startLine !== undefined).startLine = text;
    } else if (name === undefined) {
      this.#warnings.push({ code: 'skipped', line: number });
    } else {
      // After a name with a colon, another such name shows that the value is empty.
      const below = trim(next?.text ?? '');
      const isBelow = trim(inline) === '' && !(colon && /^:?[\w-]+:(?: |$)/.test(below));
      this.#addField(name, isBelow ? below : trim(inline), number);
      return isBelow ? 2 : 1;
    }
    return 1;
  }

  finish(): void {
    const summary = this.#summary;
    const { request, response } = this.#parts;
    const conversation = new Conversation(this.#out);
    const empty = (): Part => ({
      line: this.#summaryLine,
      startLine: undefined,
      fields: [],
      pseudo: new Map(),
    });
    if (request !== undefined || summary.has('Request Method'))
      this.#sendRequest(request ?? empty(), conversation);
    if (response !== undefined || summary.has('Status'))
      this.#sendResponse(response ?? empty(), conversation);
    for (const { code, line = null } of this.#warnings) this.#out.warn(code, { line });
    this.#summary = new Map();
    this.#parts = {};
    this.#side = undefined;
    this.#warnings = [];
  }

  #addField(name: string, value: string, line: number): void {
    const key = name.replace(/^Request (?=URL)| Code$/, '');
    if (key === 'URL' && (this.#summary.has(key) || this.#side !== undefined)) this.finish();
    if (IN_SUMMARY.test(name) && (this.#side === undefined || name.includes(' '))) {
      if (this.#summary.size === 0) this.#summaryLine = line;
      this.#summary.set(key, value);
    } else if (name.startsWith(':')) {
      const side = name === ':status' ? 'response' : 'request';
      const part = this.#enter(side, line, ({ pseudo }) => pseudo.has(name));
      part.pseudo.set(name, value);
      part.fields.push({ name, value, line });
    } else {
      // With no titles, the first field that only a request has shows where the request starts.
      const isRequests =
        !this.#hasTitles && this.#parts.request === undefined && /^(?:accept|host)$/i.test(name);
      const side = isRequests ? 'request' : (this.#side ?? 'response');
      this.#enter(side, line, () => false).fields.push({ name, value, line });
    }
  }

  /** Goes to a side of this exchange, or of a new one if this one's `isUsed`. */
  #enter(side: Side, line: number, isUsed: (part: Part) => boolean): Part {
    const known = this.#parts[side];
    if (known !== undefined && isUsed(known)) this.finish();
    this.#side = side;
    this.#parts[side] ??= { line, startLine: undefined, fields: [], pseudo: new Map() };
    return this.#parts[side];
  }

  #sendRequest(part: Part, conversation: Conversation): void {
    const { pseudo, fields } = part;
    const url = this.#summary.get('URL');
    const { host, path } = splitUrl(url ?? '');
    const method = pseudo.get(':method') ?? this.#summary.get('Request Method');
    const target =
      pseudo.get(':path') ??
      (method === 'CONNECT' ? pseudo.get(':authority') : url && encodeTarget(path));
    const hasHost = fields.some(({ name }) => /^(?:host|:authority)$/i.test(name ?? ''));
    if (!hasHost && host !== '') fields.unshift({ name: 'Host', value: host });
    const fromPseudo = [':scheme', ':authority', ':path'].map((name) => pseudo.get(name));
    const whole = fromPseudo.includes(undefined)
      ? undefined
      : `${fromPseudo[0]}://${fromPseudo[1]}${fromPseudo[2]}`;
    this.#send(
      part,
      method && target && `${method} ${target} ${this.#version()}`,
      url ?? whole,
      conversation,
    );
  }

  #sendResponse(part: Part, conversation: Conversation): void {
    const status = part.pseudo.get(':status') ?? this.#summary.get('Status');
    const [, code, reason] = /(\d{3}) ?([^(]*)/.exec(status ?? '') ?? [];
    this.#send(
      part,
      code && `${this.#version()} ${code} ${trim(reason)}`,
      this.#summary.get('URL'),
      conversation,
    );
  }

  #send(
    part: Part,
    built: string | undefined,
    url: string | undefined,
    conversation: Conversation,
  ): void {
    const place = { line: part.line, url };
    const startLine = part.startLine ?? built;
    if (!startLine) {
      const hint = 'Copy the General section too, or all of the fields that start with a colon.';
      this.#out.error(
        new Fault('Incomplete', 'These fields have no start line', {
          place,
          section: 'start-line',
          hint,
        }),
      );
      return;
    }
    const warnings: DraftWarning[] = [{ code: 'notWireBytes' }, ...this.#warnings.splice(0)];
    compose(conversation, { place, startLine, fields: part.fields, warnings });
  }

  /** The panel does not say which version it was. Pseudo-fields mean HTTP/2 or HTTP/3. */
  #version(): string {
    return Object.values(this.#parts).some(({ pseudo }) => pseudo.size > 0) ? 'HTTP/2' : 'HTTP/1.1';
  }
}
