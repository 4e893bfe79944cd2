// What `--verbose` shows.
import type { WireBytes } from '@x/client/node';
import type { MessageHeaders } from '@x/headers';
import { redactLine } from '../credentials.js';
import { escapeBytes } from '../terminal/escape.js';
import type { Output } from '../terminal/output.js';
import { type Tracer, traceHttp, traceSocks4, traceSocks5 } from './tracers.js';

const CHALLENGE = /^\S+ +407/;
const TRACERS = { http: traceHttp, connect: traceHttp, socks4: traceSocks4, socks5: traceSocks5 };

/** Shows the bytes of one request, which a proxy may ask to be sent again. */
export class WireLog {
  readonly #err: Output;
  readonly #tracers = new Map<string, Tracer>();

  constructor(err: Output) {
    this.#err = err;
  }

  /** Takes what the client's `onWire` gives. */
  add({ direction, protocol, bytes }: WireBytes): void {
    const key = `${protocol} ${direction}`;
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
    if (direction === 'sent' && this.#isRepeat(protocol, text)) {
      this.end(undefined);
      this.#tracers.clear();
    }
    let tracer = this.#tracers.get(key);
    if (tracer === undefined) {
      const show = (line: string): void => this.#show(direction, line);
      tracer = TRACERS[protocol](show, direction);
      this.#tracers.set(key, tracer);
    }
    tracer.feed(text);
  }

  /** Shows what was held back: a line that was cut off, the sizes of bodies, and trailers. */
  end(trailers: MessageHeaders | undefined): void {
    for (const tracer of this.#tracers.values()) tracer.end();
    for (const [name, value] of trailers ?? []) {
      this.#show('received', redactLine(`${name}: ${value}`, ''));
    }
  }

  /** Whether this starts the request anew, as after a 407. */
  #isRepeat(protocol: WireBytes['protocol'], text: string): boolean {
    const sent = this.#tracers.get(`${protocol} sent`)?.startLine?.();
    const received = this.#tracers.get(`${protocol} received`)?.startLine?.() ?? '';
    const isRefused = protocol === 'connect' || CHALLENGE.test(received);
    return isRefused && Boolean(sent) && text.startsWith(`${sent}\r\n`);
  }

  #show(direction: WireBytes['direction'], line: string): void {
    const mark = direction === 'sent' ? this.#err.paint('cyan', '>') : this.#err.paint('dim', '<');
    this.#err.note(`${mark}${line && ' '}${escapeBytes(line)}\n`);
  }
}
