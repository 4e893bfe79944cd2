import type { Place } from '../items.js';
import type { Conversation } from './conversation.js';

/** The bytes of a stream since its last message that were not read: passed over, or missing. */
export class Unread {
  passed = 0;
  missing = 0;
  /** Whether the start of a message was among the missing bytes. */
  #hidesStart = false;
  readonly place: Place;
  readonly #conversation: Conversation;
  readonly #counts: Conversation['counts'];

  constructor(conversation: Conversation, place: Place) {
    this.#conversation = conversation;
    this.#counts = { ...conversation.counts };
    this.place = place;
  }

  /** Notes a gap, and whether it began between two messages. */
  lose(size: number, isBetween: boolean): void {
    const conversation = this.#conversation;
    const { requests } = conversation.counts;
    if (this.missing === 0) conversation.streamsInGap++;
    this.missing += size;
    // What is lost after a new request begins with the response to that.
    this.#hidesStart ||= isBetween || requests > this.#counts.requests;
    this.#counts.requests = requests;
  }

  /** Keeps the pairing right, now that the next message shows what kind of message was lost. */
  repair(isResponse: boolean, isMidway: boolean): void {
    const conversation = this.#conversation;
    const { requests, unasked } = conversation.counts;
    if (this.missing > 0) conversation.streamsInGap--;
    if (isResponse) {
      // A request that came during the loss has settled those before it.
      if (this.#hidesStart && requests === this.#counts.requests) conversation.settle();
    } else if (this.#hidesStart || (isMidway && this.passed > 0)) {
      const isAnswered = unasked > this.#counts.unasked || conversation.streamsInGap > 0;
      if (!isAnswered) conversation.expect('GET');
    }
  }

  /** Gives the one warning for all of it. */
  report(): void {
    const { passed, missing, place } = this;
    const { out } = this.#conversation;
    const skipped = `${bytesAre(passed)} part of no message that can be read`;
    if (missing === 0) out.warn('skipped', place, skipped);
    else out.warn('gap', place, `${describeGap(missing)}${passed > 0 ? `, and ${skipped}` : ''}`);
  }
}

/** The words for a gap. A size that is not known is `Infinity`. */
export function describeGap(size: number): string {
  return `${bytesAre(size)} missing from the capture`;
}

function bytesAre(size: number): string {
  return size === 1 ? '1 byte is' : `${size === Infinity ? 'Some' : size} bytes are`;
}
