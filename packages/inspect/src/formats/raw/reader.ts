// Messages one after another: wire bytes, and what editors, "curl -i" and Wireshark make of them.
import { Conversation, type Turn } from '../../engine/conversation.js';
import { excerptAt, Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import { Message } from '../../engine/message.js';
import { isStartLine } from '../../engine/start-lines.js';
import type { Format } from '../../format.js';
import { Input } from '../../input.js';
import { unreadableFormat } from '../unreadable.js';
import { type Passed, skipToMessage } from './between.js';
import { type BodyEvidence, headHint } from './hints.js';
import { OneMessage } from './one-message.js';
import { MAX_LINE_SIZE } from './repairing-parser.js';
import { Source } from './source.js';

/** Above the limits on a head, so that it is the parser that refuses a long one. */
const MAX_HEAD_SIZE = 192 * 1024;
const TUNNEL_OPENED = /^HTTP\/1\.\d 200 connection established\r?\n/i;

/** Requests, responses, or both in the order in which they passed. It stops at the first fault. */
export const raw: Format = {
  name: 'raw',
  title: 'raw messages',
  isWire: true,
  recognize: () => true,
  read: (pieces, out) => new RawReader(new Source(Input.from(pieces)), out).read(),
};

class RawReader {
  readonly #source: Source;
  readonly #out: Inspection;
  readonly #conversation: Conversation;
  #previous: BodyEvidence | undefined;
  #isRtsp = false;
  /** The line of a response that was taken for an answer to CONNECT, until the next message. */
  #guessedTunnel: number | undefined;

  constructor(source: Source, out: Inspection) {
    this.#source = source;
    this.#out = out;
    this.#conversation = new Conversation(out);
  }

  async *read(): AsyncGenerator<void> {
    const source = this.#source;
    let passed = await this.#skip();
    if (passed.line === '') throw emptyInput(source, passed);
    while (passed.line !== '') {
      const start = source.position;
      const message = new Message(this.#conversation, { line: source.lineAt(start) });
      for (const warning of passed.warnings) message.warn(warning.code, warning);
      // A line that starts no message is judged at once, whatever may follow it.
      const text = isStartLine(passed.line) ? await source.peekHead(MAX_HEAD_SIZE) : passed.line;
      await this.#guessTunnel(text, message);
      const one = new OneMessage(source, this.#conversation, message, text);
      let next: Passed | undefined;
      try {
        yield* one.read();
        this.#previous = one.evidence();
        this.#isRtsp = message.protocol === 'RTSP';
        if (TUNNEL_OPENED.test(text) && this.#previous?.head.bodyLength.kind === 'close') {
          if (message.bodySize > 0) message.warn('answersConnect');
        }
        const end = source.position;
        next = await this.#skipOtherProtocol((one.turn as Turn).switches);
        message.finish(one.trailers, next === OPAQUE ? source.position - end : 0);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        const hint = one.turn === undefined ? this.#headHint(error, passed.line) : undefined;
        const { offset } = error.details;
        one.keep(Math.max(source.position, (offset ?? 0) + 1));
        message.fail(this.#locate(error.with({ hint })), offset && offset - start);
        return;
      }
      yield;
      passed = next ?? (await this.#skip());
    }
    for (const { code, line = null, message } of passed.warnings) {
      if (code === 'skipped' || code === 'otherProtocol') this.#out.warn(code, { line }, message);
    }
  }

  #skip(): Promise<Passed> {
    const { isStrict } = this.#out.settings;
    const isFirst = this.#previous === undefined;
    return skipToMessage(this.#source, { isStrict, isFirst, isRtsp: this.#isRtsp });
  }

  /** Through a proxy, "curl -i" prints the answer to a CONNECT that it does not print. */
  async #guessTunnel(text: string, message: Message): Promise<void> {
    const source = this.#source;
    const conversation = this.#conversation;
    if (this.#guessedTunnel !== undefined) {
      const words =
        'That response was taken for an answer to CONNECT, and this for what it let through';
      message.warn('answersConnect', { line: this.#guessedTunnel, message: words });
      this.#guessedTunnel = undefined;
    }
    if (this.#out.settings.isStrict || !TUNNEL_OPENED.test(text)) return;
    if (conversation.isWaiting || conversation.answeredMethod === 'CONNECT') return;
    if (!(await source.peek(text.length + 'HTTP/'.length)).endsWith('\nHTTP/')) return;
    conversation.expect('CONNECT');
    this.#guessedTunnel = source.lineAt(source.position);
  }

  /** Skips the rest of the input, unless HTTP may go on and does. */
  async #skipOtherProtocol(switches: Turn['switches']): Promise<Passed | undefined> {
    if (switches === 'no') return undefined;
    const passed = switches === 'maybe' ? await this.#skip() : undefined;
    const isHttp = (line: string): boolean => isStartLine(line) && line.includes('HTTP/');
    if (passed !== undefined && (passed.line === '' || isHttp(passed.line))) return passed;
    // "curl -i --http2" prints the response that came after the switch.
    if (!this.#out.settings.isStrict && this.#previous?.head.headers.hasToken('upgrade', 'h2c')) {
      if ((await this.#source.peek('HTTP/2 '.length)) === 'HTTP/2 ') return undefined;
    }
    while (await this.#source.take());
    return OPAQUE;
  }

  #headHint(fault: Fault, line: string): string | undefined {
    return unreadableFormat(line)?.message ?? headHint(fault, line, this.#previous);
  }

  #locate(fault: Fault): Fault {
    const source = this.#source;
    const { offset } = fault.details;
    if (offset === undefined) return fault.with({ place: { line: null } });
    const lineStart = source.lineStart(offset);
    const before = source.text(
      Math.max(lineStart - MAX_LINE_SIZE, offset - 2 * MAX_LINE_SIZE),
      offset,
    );
    return fault.with({
      place: { line: source.lineAt(offset) },
      column: offset - lineStart + 1,
      excerpt: excerptAt(before + source.text(offset, offset + MAX_LINE_SIZE), before.length),
    });
  }
}

/** The end of the input, after another protocol. */
const OPAQUE: Passed = { line: '', warnings: [] };

function emptyInput(source: Source, { warnings }: Passed): Fault {
  const held = warnings.some(({ code }) => code === 'skipped') ? 'remarks' : 'white space';
  return new Fault(
    'EmptyInput',
    `The input is empty${source.position > 0 ? ` but for ${held}` : ''}`,
  );
}
