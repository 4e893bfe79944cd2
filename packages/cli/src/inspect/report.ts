import type {
  FormatName,
  InspectedError,
  InspectedHead,
  InspectedItem,
  InspectedPart,
} from '@x/inspect';
import { jsonLine } from '../terminal/escape.js';
import type { Terminal } from '../terminal/output.js';
import type { InspectOptions } from './options.js';
import { headText, summaryText, warningsText } from './text-report.js';

/** How much output is gathered into one write. */
const BATCH_SIZE = 64 * 1024;

/** Writes what `h1 inspect` finds, as text or as JSON. With `--body` it writes only the troubles. */
export class Report {
  hasErrors = false;
  readonly #file: string;
  readonly #options: InspectOptions;
  readonly #terminal: Terminal;
  #format: FormatName = 'raw';
  #isFirst = true;
  #batch = '';
  /** Set while a batch waits for more. It goes out when the input has no more to give. */
  #idle: NodeJS.Immediate | undefined;

  constructor(file: string, options: InspectOptions, terminal: Terminal) {
    this.#file = file;
    this.#options = options;
    this.#terminal = terminal;
  }

  /** Says what is being read. */
  setFormat(format: FormatName): void {
    this.#format = format;
  }

  /** Writes an item, and waits while the reader of the output is behind. */
  async add(item: InspectedItem | InspectedPart): Promise<void> {
    const { out, err } = this.#terminal;
    const { json, body } = this.#options;
    // Only here does nothing come between a head and the end of its message.
    const showsHeadsEarly = this.#format === 'raw';
    if (item.type === 'error') return this.#addError(item);
    if (item.type === 'data' || item.type === 'end') return;
    if (item.type === 'head')
      return showsHeadsEarly ? this.#write(this.#headText(item.head)) : undefined;
    if (body) {
      const text = warningsText(item.type === 'warning' ? [item] : item.warnings, err);
      return text === '' ? undefined : err.write(text);
    }
    if (json) {
      // The lines for raw messages have only the members that they have always had.
      const isPlain = this.#format === 'raw';
      return this.#write(jsonLine(isPlain ? { ...item, exchange: undefined } : item));
    }
    if (item.type === 'warning') return this.#write(this.#gap() + warningsText([item], out));
    return this.#write((showsHeadsEarly ? '' : this.#headText(item)) + summaryText(item, out));
  }

  /** Writes what has been gathered. */
  async flush(): Promise<void> {
    const batch = this.#takeBatch();
    if (batch !== '') await this.#terminal.out.write(batch);
  }

  async #addError(error: InspectedError): Promise<void> {
    const { err } = this.#terminal;
    const { json, body } = this.#options;
    const { excerpt: _excerpt, head, warnings, ...members } = error;
    this.hasErrors = true;
    const { faultText } = await import('./fault-report.js');
    if (head && !json && !body && this.#format !== 'raw') this.#batch += this.#headText(head);
    try {
      await this.flush();
    } finally {
      // What was tolerated or repaired is often why the body then failed.
      await err.write(warningsText(head ? warnings : [], err) + faultText(error, this.#file, err));
    }
    if (json) await this.#write(jsonLine(members));
  }

  #headText(head: InspectedHead): string {
    return this.#gap() + headText(head, this.#terminal.out);
  }

  #gap(): string {
    const gap = this.#isFirst ? '' : '\n';
    this.#isFirst = false;
    return gap;
  }

  async #write(text: string): Promise<void> {
    const { out } = this.#terminal;
    this.#batch += text;
    if (this.#idle !== undefined && this.#batch.length < BATCH_SIZE) return;
    await this.flush();
    this.#idle = setImmediate(() => {
      const batch = this.#takeBatch();
      if (batch !== '') out.note(batch);
    });
  }

  #takeBatch(): string {
    const batch = this.#batch;
    this.#batch = '';
    clearImmediate(this.#idle);
    this.#idle = undefined;
    return batch;
  }
}
