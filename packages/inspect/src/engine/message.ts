import { concatBytes } from '@x/headers/bytes';
import { HttpError, type MessageHeaders, type Protocol, type RequestHead } from '@x/message';
import { Head } from '@x/server-head';
import type { InspectedHead, KeptBytes, Place, RequestFacts, Warning } from '../items.js';
import type { Conversation, Turn } from './conversation.js';
import { type AnyHead, checkHandshake, requestFacts } from './describe.js';
import type { Fault } from './fault.js';
import type { Inspection } from './inspection.js';
import { FOR_EACH_LINE, type WarningCode, warningText } from './warnings.js';

/** The particulars of a warning. */
export interface WarningDetails {
  /** The message's first line if not given. */
  readonly line?: number | null | undefined;
  /** From the first byte of the message. */
  readonly offset?: number | undefined;
  /** In place of the usual words. */
  readonly message?: string | undefined;
}

/** What a tool has shown in place of the bytes that were sent. */
export interface Shown {
  readonly version?: string | undefined;
  /** A target with a variable in it, which the parser could not be given. */
  readonly target?: string | undefined;
  /** The tool adds Host by itself. */
  readonly isDraft?: boolean | undefined;
}

/** More warnings than a head has lines come only from junk, and must not fill the memory. */
const MAX_WARNINGS = 1000;

/** One message while it is read: `begin`, any `data`, and then `finish` or `fail`. */
export class Message {
  readonly place: Place;
  /** Whether the tool that saved the body has undone its Content-Encoding. */
  isDecoded = false;
  bodySize = 0;
  protocol: Protocol = 'HTTP';
  readonly #conversation: Conversation;
  readonly #out: Inspection;
  readonly #warnings: Warning[] = [];
  readonly #kept: Keeper | undefined;
  #begun: { parsed: AnyHead; head: InspectedHead; turn: Turn; facts?: RequestFacts } | undefined;

  constructor(conversation: Conversation, place: Place) {
    const { out } = conversation;
    this.#conversation = conversation;
    this.#out = out;
    this.place = place;
    if (out.settings.keep !== undefined) this.#kept = new Keeper(out.settings.keep);
    for (const code of out.fileWarnings) this.warn(code);
  }

  /** Notes a tolerance, a repair or a doubt. */
  warn(code: WarningCode, { line, offset, message }: WarningDetails = {}): void {
    const mayRepeat = FOR_EACH_LINE.has(code) && this.#warnings.length < MAX_WARNINGS;
    if (!mayRepeat && this.has(code)) return;
    const inFile = this.#out.lineInFile(line ?? this.place.line);
    this.#warnings.push({ code, line: inFile, message: message ?? warningText(code) });
    if (offset !== undefined) this.#kept?.marks.push({ code, offset });
  }

  /** Whether there is a warning of this kind. */
  has(code: WarningCode): boolean {
    return this.#warnings.some((warning) => warning.code === code);
  }

  /** Takes the next bytes of the message as it stands in the input. They are borrowed. */
  keepRaw(bytes: Uint8Array): void {
    this.#kept?.add('raw', bytes);
  }

  /** Takes the head. Throws `HttpError`, at the offset 0, for a request that no server may accept. */
  begin(parsed: AnyHead, shown: Shown = {}): Turn {
    const facts = 'method' in parsed ? this.#checkRequest(parsed, shown) : undefined;
    const turn = this.#conversation.add(parsed);
    const version = shown.version ?? parsed.version;
    const headers = parsed.headers.toJSON();
    const framing = parsed.bodyLength.kind;
    const { exchange } = turn;
    const line = this.#out.lineInFile(this.place.line);
    // On Node 20, a literal that begins with a spread costs more than the parsing does.
    const head: InspectedHead =
      'method' in parsed
        ? {
            type: 'request',
            method: parsed.method,
            target: shown.target ?? parsed.rawTarget,
            version,
            headers,
            framing,
            exchange,
            line,
          }
        : {
            type: 'response',
            statusCode: parsed.statusCode,
            reasonPhrase: parsed.reasonPhrase,
            version,
            headers,
            framing,
            exchange,
            line,
          };
    Object.assign(head, this.place, { line });
    if (this.protocol !== 'HTTP') Object.assign(head, { protocol: this.protocol });
    this.#begun = { parsed, head, turn, facts };
    if (this.#out.settings.parts !== undefined) this.#out.emit({ type: 'head', head });
    return turn;
  }

  /** Takes a part of the body, without chunk framing. It is borrowed. */
  data(bytes: Uint8Array): void {
    this.bodySize += bytes.length;
    this.#kept?.add('body', bytes);
    if (this.#out.settings.parts !== 'all' || this.#begun === undefined) return;
    const { head } = this.#begun;
    this.#out.emit({ type: 'data', head, data: new Uint8Array(bytes), isDecoded: this.isDecoded });
  }

  /** Hands the message on. */
  finish(trailers?: MessageHeaders, opaqueSize = 0): void {
    if (this.#begun === undefined) throw new TypeError('finish() was called before begin()');
    const { parsed, head, turn, facts } = this.#begun;
    this.#endParts();
    const outcome = {
      bodySize: this.bodySize,
      trailers: trailers?.toJSON() ?? [],
      tolerated: parsed.tolerated,
      inTunnel: turn.inTunnel,
      opaqueSize,
      warnings: this.#sortedWarnings(),
    };
    // A head that has been handed on as a part must stay as it is.
    const start = this.#out.settings.parts === undefined ? head : Object.assign({}, head);
    const item = Object.assign(start, facts as RequestFacts, outcome);
    if (this.isDecoded) Object.assign(item, { isDecoded: true });
    if (this.#kept) Object.assign(item, { bytes: this.#kept.bytes() });
    this.#out.emit(item);
  }

  /** Hands on an error in place of the message. `offset` counts from the message's first byte. */
  fail(fault: Fault, offset?: number): void {
    if (offset !== undefined) this.#kept?.marks.push({ code: fault.code, offset });
    this.#endParts();
    this.#out.error(fault.with({ place: this.place }), {
      ...(this.#begun && { head: this.#begun.head }),
      warnings: this.#sortedWarnings(),
      ...(this.#kept && { bytes: this.#kept.bytes() }),
    });
  }

  #endParts(): void {
    if (this.#out.settings.parts === undefined || this.#begun === undefined) return;
    this.#out.emit({ type: 'end', head: this.#begun.head });
  }

  #sortedWarnings(): Warning[] {
    return this.#warnings.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  }

  #checkRequest(request: RequestHead, { version, target, isDraft }: Shown): RequestFacts {
    let head: Head;
    try {
      head = Head.from(request);
    } catch (error) {
      if (!(error instanceof HttpError && this.has('unknownVariable'))) throw error;
      return { host: null, hasConflictingHost: false, hopByHop: [], upgrade: [], websocket: null };
    }
    const hasHost = isDraft ? (head.host ?? target) !== undefined : request.headers.has('host');
    if ((version ?? head.version) === '1.1' && !hasHost) this.warn('missingHost');
    const handshake = checkHandshake(head);
    if (handshake instanceof HttpError) {
      this.warn('invalidWebSocketHandshake', { message: handshake.message });
    }
    return requestFacts(head);
  }
}

/** Copies of the first bytes of a message and of its body. */
class Keeper {
  readonly marks: { code: string; offset: number }[] = [];
  readonly #pieces = { raw: [] as Uint8Array[], body: [] as Uint8Array[] };
  readonly #room: { raw: number; body: number };
  #isCut = false;

  constructor(size: number) {
    this.#room = { raw: size, body: size };
  }

  add(kind: 'raw' | 'body', bytes: Uint8Array): void {
    const size = Math.min(bytes.length, this.#room[kind]);
    if (size < bytes.length) this.#isCut = true;
    if (size === 0) return;
    this.#pieces[kind].push(new Uint8Array(bytes.subarray(0, size)));
    this.#room[kind] -= size;
  }

  bytes(): KeptBytes {
    const { raw, body } = this.#pieces;
    return {
      raw: concatBytes(raw),
      body: concatBytes(body),
      isCut: this.#isCut,
      marks: this.marks,
    };
  }
}
