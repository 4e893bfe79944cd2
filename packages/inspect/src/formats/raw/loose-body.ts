import { NEXT_START_LINE } from '../../engine/start-lines.js';
import type { Source } from './source.js';

const STEP = 64 * 1024;
const FIRST_STEP = 1024;
/** More than the longest line that `NEXT_START_LINE` finds. */
const OVERLAP = 8400;

/** Takes the next bytes of a body that runs to the next start line, or `undefined` at its end. */
export class LooseBody {
  readonly #source: Source;
  readonly #pattern: RegExp | undefined;
  /** It grows, so that a short body costs little. */
  #step = FIRST_STEP;

  /** A start line counts only if it ends as the head's lines do. With no `lineEnd`, none does. */
  constructor(source: Source, lineEnd: '\r\n' | '\n' | undefined) {
    this.#source = source;
    const end = lineEnd === '\n' ? '\\r?\\n' : '\\r\\n';
    this.#pattern = lineEnd && new RegExp(NEXT_START_LINE.source.replaceAll('\\r?\\n', end));
  }

  async take(): Promise<Uint8Array | undefined> {
    const source = this.#source;
    if (this.#pattern === undefined) return source.take();
    for (let wanted = 1; ; this.#step = Math.min(2 * this.#step, STEP)) {
      const isAtEnd = (await source.peek(wanted)).length < wanted;
      const text = source.text(source.position, source.position + Math.max(this.#step, wanted));
      const at = text.search(this.#pattern);
      if (at === 0 || text === '') return undefined;
      // The last line waits for its end, since it may yet be a start line.
      const safe = Math.max(text.lastIndexOf('\n') + 1, text.length - OVERLAP);
      const size = at > 0 ? at : isAtEnd ? text.length : safe;
      if (size > 0) {
        this.#step = Math.min(2 * this.#step, STEP);
        return source.take(size);
      }
      wanted = text.length + 1;
    }
  }
}
