import type { Writable } from 'node:stream';
import { CommandError, EXIT_USAGE, systemReason } from '../exit.js';
import { escapeLines } from './escape.js';

const STYLES = { bold: 1, dim: 2, red: 31, yellow: 33, cyan: 36 } as const;

/** Where a command writes. */
export interface Terminal {
  readonly out: Output;
  readonly err: Output;
}

/** Runs a command's work, which gives the exit code. */
export type Launch = (run: (terminal: Terminal) => Promise<number>) => Promise<void>;

/** The reader has gone, as `head` does. The command ends quietly. */
export class OutputClosed extends Error {}

/** What has drawn a status line. Both outputs share the terminal, so a write to either wipes it. */
let withStatus: Output | undefined;

/** Standard output, standard error or a file, with backpressure and colour. */
export class Output {
  readonly isTerminal: boolean;
  /** Whether a line can be drawn over. */
  readonly canRedraw: boolean;
  readonly #stream: Writable;
  readonly #hasColour: boolean;
  #failure: NodeJS.ErrnoException | undefined;

  constructor(stream: Writable & { isTTY?: boolean }, env: NodeJS.ProcessEnv = process.env) {
    this.#stream = stream;
    this.isTerminal = stream.isTTY === true;
    this.canRedraw = this.isTerminal && env.TERM !== 'dumb';
    this.#hasColour = this.canRedraw && !env.NO_COLOR;
    stream.on('error', (error) => {
      this.#failure ??= error;
    });
  }

  /** Colours text, which must be escaped already, if this is a terminal that wants colour. */
  paint(style: keyof typeof STYLES, text: string): string {
    return this.#hasColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  }

  /** Writes as is, and waits while the reader is behind. The bytes must not change afterwards. */
  async write(data: string | Uint8Array): Promise<void> {
    this.#check();
    this.#wipeStatus();
    if (!this.#stream.write(data)) await this.flush();
  }

  /** Writes a remark without waiting. The command goes on even if nobody hears it. */
  note(text: string): void {
    this.#wipeStatus();
    if (this.#failure === undefined) this.#stream.write(text);
  }

  /** Draws a line that the next status, or any other text, takes the place of. */
  showStatus(text: string): void {
    withStatus = undefined;
    this.note(`\r${text}\x1b[K`);
    withStatus = this;
  }

  /** Leaves the status line on the screen. */
  keepStatus(): void {
    withStatus = undefined;
    this.note('\n');
  }

  /** Waits until all has been written, and throws if it could not be. */
  async flush(): Promise<void> {
    const error = await new Promise<Error | null | undefined>((done) =>
      this.#stream.write('', done),
    );
    this.#failure ??= error ?? undefined;
    this.#check();
  }

  /** Writes a body: byte for byte to a file or a pipe, and as escaped UTF-8 to a terminal. */
  async writeBody(body: AsyncIterable<Uint8Array>): Promise<void> {
    if (!this.isTerminal) {
      for await (const piece of body) await this.write(piece);
      return;
    }
    const decoder = new TextDecoder();
    let last = '\n';
    try {
      for await (const piece of body) {
        // A CR waits for the next piece, since it is escaped only if no LF follows it.
        const text = (last === '\r' ? last : '') + decoder.decode(piece, { stream: true });
        last = text.at(-1) ?? last;
        await this.write(escapeLines(last === '\r' ? text.slice(0, -1) : text));
      }
    } finally {
      const rest = escapeLines((last === '\r' ? last : '') + decoder.decode());
      // A prompt or an error starts on a line of its own.
      if (rest !== '' || last !== '\n') await this.write(`${rest}\n`);
    }
  }

  #wipeStatus(): void {
    const drawn = withStatus;
    if (drawn === undefined || !this.isTerminal) return;
    withStatus = undefined;
    drawn.note('\r\x1b[K');
  }

  #check(): void {
    const failure = this.#failure;
    if (failure === undefined) return;
    if (failure.code === 'EPIPE' || failure.code === 'ECONNRESET') throw new OutputClosed();
    throw new CommandError(`Cannot write the output: ${systemReason(failure)}`, EXIT_USAGE);
  }
}
