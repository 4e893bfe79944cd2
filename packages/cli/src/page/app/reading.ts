// Reads one input a slice of time at a time, so that the page answers while it does.
import { type InspectedItem, type InspectOptions, inspect } from '@x/inspect';
import { Exchanges } from './exchanges.js';

/** How much of each message is kept to be shown, and of all of them together. */
const KEPT_OF_EACH = 4 * 1024 * 1024;
const KEPT_OF_ALL = 512 * 1024 * 1024;
/** The page stops reading after this many messages, warnings and errors. */
export const MAX_ITEMS = 200_000;
const SLICE_MS = 30;

const NOT_KEPT = { raw: new Uint8Array(0), body: new Uint8Array(0), isCut: true, marks: [] };

/** The reading of one input. */
export class Reading {
  readonly exchanges: Exchanges = new Exchanges();
  state: 'reading' | 'done' | 'full' | 'cancelled' = 'reading';
  /** The format that was recognised. */
  format: string | undefined;
  /** How much of the input has been read, from 0 to 1. */
  progress = 0;
  readonly #onChange: () => void;
  #keptSize = 0;
  #sliceEnd = performance.now() + SLICE_MS;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Reads to the end, unless `state` is changed first. It rejects if the file cannot be read. */
  async read(input: Blob, options: Omit<InspectOptions, 'parts'>): Promise<void> {
    const onFormat = (format: string): void => {
      this.format = format;
    };
    const items = inspect(this.#piecesOf(input), { ...options, keep: KEPT_OF_EACH, onFormat });
    let count = 0;
    for await (const item of items) {
      if (this.state !== 'reading') return;
      if (++count > MAX_ITEMS) break;
      this.exchanges.add(this.#withinBudget(item));
      if (performance.now() > this.#sliceEnd) await this.#pause();
    }
    if (this.state !== 'reading') return;
    this.state = count > MAX_ITEMS ? 'full' : 'done';
    this.#onChange();
  }

  async *#piecesOf(input: Blob): AsyncGenerator<Uint8Array> {
    const reader = input.stream().getReader();
    try {
      for (let size = 0; this.state === 'reading'; ) {
        const { value } = await reader.read();
        if (value === undefined) return;
        yield value;
        size += value.length;
        this.progress = size / input.size;
        if (performance.now() > this.#sliceEnd) await this.#pause();
      }
    } finally {
      await reader.cancel();
    }
  }

  #withinBudget(item: InspectedItem): InspectedItem {
    if (item.type === 'warning' || item.bytes === undefined) return item;
    this.#keptSize += item.bytes.raw.length + item.bytes.body.length;
    return this.#keptSize > KEPT_OF_ALL ? { ...item, bytes: NOT_KEPT } : item;
  }

  async #pause(): Promise<void> {
    this.#onChange();
    // Unlike a timer, a message is not slowed down in a tab that is out of sight.
    const { port1, port2 } = new MessageChannel();
    await new Promise((resolve) => {
      port1.onmessage = resolve;
      port2.postMessage(undefined);
    });
    port1.close();
    this.#sliceEnd = performance.now() + SLICE_MS;
  }
}
