import type { InspectedError, InspectedItem, InspectedPart, Place } from '../items.js';
import type { Fault } from './fault.js';
import { type WarningCode, warningText } from './warnings.js';

/** The options of `inspect` that readers act on, with none left out. */
export interface Settings {
  readonly isStrict: boolean;
  readonly isRedacting: boolean;
  readonly method: string | undefined;
  readonly keep: number | undefined;
  readonly parts: 'heads' | 'all' | undefined;
}

/** One run of `inspect`: what its readers have found, until that is handed on. */
export class Inspection {
  readonly settings: Settings;
  /** What was done to the whole file. Each message is given these. */
  readonly fileWarnings: WarningCode[] = [];
  /** Whether anything has been found so far, other than lines to skip. */
  hasItems = false;
  #queue: (InspectedItem | InspectedPart)[] = [];
  #exchanges = 0;
  /** For each line end that a wrapper took out, how many were left before it. */
  readonly #removedLineEnds: number[] = [];

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** The number of a new exchange. */
  nextExchange(): number {
    return ++this.#exchanges;
  }

  /** Queues an item or a part. */
  emit(item: InspectedItem | InspectedPart): void {
    this.hasItems ||= item.type !== 'warning' || item.code !== 'skipped' || item.line === null;
    this.#queue.push(item);
  }

  /** Reports something odd that belongs to no one message. */
  warn(code: WarningCode, place: Place, message: string = warningText(code)): void {
    this.emit({ type: 'warning', code, message, ...place, line: this.lineInFile(place.line) });
  }

  /** Reports a fault, with what is known of the message that it is in. */
  error(
    { code, message, details }: Fault,
    known?: Pick<InspectedError, 'head' | 'warnings' | 'bytes'>,
  ): void {
    const { hint = null, section = null, tolerance = null, place } = details;
    const { column = null, offset = null, excerpt = null } = details;
    const where = { ...place, line: this.lineInFile(place?.line ?? null), column, offset, excerpt };
    const cause = { code, message, hint, section, tolerance };
    this.emit({ type: 'error', ...cause, ...where, warnings: [], ...known });
  }

  /** Notes that a wrapper has taken out a line end, after it had passed on `kept` others. */
  removeLineEnd(kept: number): void {
    this.#removedLineEnds.push(kept);
  }

  /** The number that a reader's line has in the file. */
  lineInFile(line: number | null): number | null {
    const removed = this.#removedLineEnds;
    if (line === null) return null;
    let low = 0;
    for (let high = removed.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (removed[middle] < line) low = middle + 1;
      else high = middle;
    }
    return line + low;
  }

  /** Takes what is queued. */
  drain(): (InspectedItem | InspectedPart)[] {
    const queue = this.#queue;
    this.#queue = [];
    return queue;
  }
}
