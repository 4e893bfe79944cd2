// One direction of a TCP connection: where its bytes belong, and those that cannot be read yet.
import type { Stamp } from '../file/records.js';

/** A segment, with its sequence number made a place that does not wrap. */
export interface Span extends Stamp {
  readonly start: number;
  /** Past the last byte on the wire. A snap length may have left `bytes` shorter. */
  readonly end: number;
  readonly bytes: Uint8Array;
  readonly isFin: boolean;
  /** What its sender had received of the other direction, as a sequence number. */
  readonly ack: number | undefined;
}

/** What reads one direction, in order. */
export interface Receiver {
  /** Is set, before any bytes, if the capture lacks the start of the stream. */
  isMidway: boolean;
  /** How many bytes it keeps of what it has been given. */
  readonly heldSize: number;
  /** The next bytes, which are borrowed. */
  data(bytes: Uint8Array, stamp: Stamp): void;
  /** So many bytes were sent here that the capture lacks. */
  gap(size: number, stamp: Stamp): void;
  /** So many bytes came that belong before the stream's start or after its end. */
  stray(size: number, stamp: Stamp): void;
  /** No more will come. It is said when the sender closes, and again when the connection ends. */
  end(isClosed: boolean): void;
}

/** What a held segment costs beside its bytes, so that many small ones reach the limit too. */
const SPAN_COST = 512;

/** Puts the segments of one sender in order. Of bytes that come twice, the first to be read win. */
export class Direction {
  /** The place of the first byte, once it is known or has been decided. */
  first: number | undefined;
  /** The place of the next byte to read. It means nothing until `first` is set. */
  next = 0;
  isFinished = false;
  /** Whether one number past its last byte was acknowledged, which a FIN would take up. */
  mayLackFin = false;
  heldSize = 0;
  /** The highest sequence number that the other side has acknowledged. */
  acknowledged: number | undefined;
  readonly receiver: Receiver;
  /** A recent place, from which sequence numbers are measured (RFC 9293, section 3.4). */
  #anchor: number | undefined;
  /** In order of place, from `#heldFrom` on. */
  #held: Span[] = [];
  #heldFrom = 0;

  constructor(receiver: Receiver) {
    this.receiver = receiver;
  }

  /** The held segment that comes first in the stream. */
  get head(): Span | undefined {
    return this.#held[this.#heldFrom];
  }

  /** The place that a sequence number stands for. The first that is asked about sets the scale. */
  placeOf(sequence: number): number {
    this.#anchor ??= sequence;
    return this.#anchor + ((sequence - this.#anchor) | 0);
  }

  /** Decides where the stream begins. */
  begin(place: number): void {
    this.first = place;
    this.#advance(place);
  }

  /** Keeps a copy of a segment. */
  hold(span: Span): void {
    const held = this.#held;
    let at = this.#heldFrom;
    for (let end = held.length; at < end; ) {
      const middle = (at + end) >> 1;
      if (held[middle].start > span.start) end = middle;
      else at = middle + 1;
    }
    const before = at > this.#heldFrom ? held[at - 1] : undefined;
    if (before !== undefined && covers(before, span)) return;
    held.splice(at, 0, { ...span, bytes: new Uint8Array(span.bytes) });
    this.heldSize += span.bytes.length + SPAN_COST;
  }

  /** Reads the first held segment. */
  readHead(): void {
    const span = this.#held[this.#heldFrom++];
    this.heldSize -= span.bytes.length + SPAN_COST;
    if (2 * this.#heldFrom >= this.#held.length) {
      this.#held = this.#held.slice(this.#heldFrom);
      this.#heldFrom = 0;
    }
    this.read(span);
  }

  /** Hands on what is new in a segment, and calls all that is missing before it a gap. */
  read(span: Span): void {
    const { start, end, bytes } = span;
    if (this.isFinished) {
      if (end > this.next) this.receiver.stray(end - Math.max(start, this.next), span);
      return;
    }
    this.skipTo(start, span);
    const known = this.next - start;
    if (known < bytes.length) {
      this.#advance(start + bytes.length);
      this.receiver.data(known === 0 ? bytes : bytes.subarray(known), span);
    }
    this.skipTo(end, span);
    if (span.isFin && end === this.next) {
      this.isFinished = true;
      this.receiver.end(true);
    }
  }

  /** Gives up on so many bytes that the other side has received, as far as they are not held. */
  skipAcknowledged(size: number, stamp: Stamp): void {
    if (size === 1 && this.head === undefined) this.mayLackFin = true;
    else this.skipTo(Math.min(this.next + size, this.head?.start ?? Infinity), stamp);
  }

  /** Gives up on the bytes before a place. */
  skipTo(place: number, stamp: Stamp): void {
    const size = place - this.next;
    if (size <= 0 || this.isFinished) return;
    this.#advance(place);
    this.receiver.gap(size, stamp);
  }

  #advance(place: number): void {
    this.mayLackFin = false;
    this.next = place;
    this.#anchor = place;
  }
}

function covers(earlier: Span, span: Span): boolean {
  return earlier.start + earlier.bytes.length >= span.end && (earlier.isFin || !span.isFin);
}
