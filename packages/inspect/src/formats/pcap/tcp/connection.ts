// Both directions of one TCP connection, read in the order of cause and effect: a segment waits
// for the bytes before it, and for those of the other side that it acknowledges. So a response
// is read after its request, whatever order the packets were saved in.
import type { Stamp } from '../file/records.js';
import type { Segment } from '../network/dissector.js';
import { Direction, type Receiver, type Span } from './direction.js';

/** Which end of a connection sent a segment. */
export type Side = 0 | 1;

/** Further than this from the bytes read so far, a number is taken to be of another connection. */
export const NEARBY: number = 16 * 1024 * 1024;
/** The largest window that TCP can have (RFC 7323, section 2.3). */
const MAX_WINDOW = 2 ** 30;

/** One TCP connection. */
export class Connection {
  /** The packet that it was last seen in. */
  last: Stamp;
  /** Whether one side has reset it. Data that was on its way may still follow. */
  isReset = false;
  #isClosed = false;
  readonly #directions: readonly [Direction, Direction];

  constructor(receivers: readonly [Receiver, Receiver], first: Stamp) {
    this.#directions = [new Direction(receivers[0]), new Direction(receivers[1])];
    this.last = first;
  }

  /** What its held segments cost, in bytes. */
  get heldSize(): number {
    return this.#directions[0].heldSize + this.#directions[1].heldSize;
  }

  /** How many bytes its receivers keep. */
  get headsSize(): number {
    return this.#directions[0].receiver.heldSize + this.#directions[1].receiver.heldSize;
  }

  /** Whether both sides have closed, and all that they sent has been read. */
  get isFinished(): boolean {
    return this.#directions[0].isFinished && this.#directions[1].isFinished;
  }

  /** Whether it is known where the bytes of one side begin. */
  hasBegun(side: Side): boolean {
    return this.#directions[side].first !== undefined;
  }

  /** Says which sequence number the first byte of one side has, unless that is known. */
  begin(side: Side, sequence: number, isMidway = false): void {
    const direction = this.#directions[side];
    if (direction.first !== undefined) return;
    direction.begin(direction.placeOf(sequence));
    direction.receiver.isMidway = isMidway;
  }

  /** Whether a segment with this connection's ports belongs to a later one that uses them again. */
  isReplacedBy(side: Side, segment: Segment): boolean {
    const own = this.#directions[side];
    const { isOpening } = segment;
    if (this.#isClosed && isOpening) return true;
    if (own.first === undefined) {
      if (this.#isClosed) return segment.isSyn || hasData(segment);
      return isOpening && this.hasBegun(opposite(side));
    }
    const start = own.placeOf(segment.sequence);
    if (segment.isSyn) return start + 1 !== own.first;
    if (!hasData(segment)) return false;
    if (this.#isClosed) return start < own.first || start + segment.size > own.next;
    return start < own.first - NEARBY || start > own.next + (own.isFinished ? 0 : MAX_WINDOW);
  }

  /** Takes a segment, and reads all that it makes ready. */
  add(side: Side, segment: Segment): void {
    if (this.#isClosed) return;
    const own = this.#directions[side];
    const other = this.#directions[opposite(side)];
    const { number, time, bytes, size, ack, isFin, isSyn } = segment;
    const sequence = startOf(segment);
    this.last = { number, time };
    this.isReset ||= segment.isReset;
    if (isSyn) this.begin(side, sequence);
    if (ack !== undefined) {
      if (isSyn) this.begin(opposite(side), ack);
      if (((ack - (other.acknowledged ?? ack)) | 0) >= 0) other.acknowledged = ack;
    }
    if (own.first === undefined || (size === 0 && !isFin)) return;

    const start = own.placeOf(sequence);
    const span: Span = { number, time, start, end: start + size, bytes, isFin, ack };
    if (start < own.first && hasData(segment)) {
      own.receiver.stray(Math.min(size, own.first - start), span);
    }
    if (span.end < own.next || (span.end === own.next && !isFin)) return;
    if (own.head === undefined && isReady(span, own, other)) own.read(span);
    else own.hold(span);
    this.#readWhatIsReady();
  }

  /**
   * The held segment that `skipHole` would read, if waiting is of no use: the receiver has
   * acknowledged what is missing, so that it will not be sent again.
   */
  get stalled(): Stamp | undefined {
    const [own] = this.#byPrecedence();
    const { head } = own;
    if (head === undefined) return undefined;
    return head.start <= own.next || lacking(own, own.acknowledged) > 0 ? head : undefined;
  }

  /** Gives up on what the earliest held segment waits for, and reads on. */
  skipHole(): void {
    const [own, other] = this.#byPrecedence();
    const head = own.head as Span;
    own.skipTo(head.start, head);
    other.skipAcknowledged(lacking(other, head.ack), head);
    own.readHead();
    this.#readWhatIsReady();
  }

  /** Reads all that is held, and ends both directions. Later repeats are still known as such. */
  close(): void {
    while (this.heldSize > 0) this.skipHole();
    for (const direction of this.#directions) {
      direction.skipAcknowledged(lacking(direction, direction.acknowledged), this.last);
    }
    for (const { isFinished, receiver } of this.#directions) receiver.end(isFinished);
    this.#isClosed = true;
  }

  #readWhatIsReady(): void {
    while (this.heldSize > 0) {
      const [own, other] = this.#byPrecedence();
      if (isReady(own.head as Span, own, other)) own.readHead();
      else if (other.head !== undefined && isReady(other.head, other, own)) other.readHead();
      else return;
    }
  }

  /** The two directions, beginning with that whose first held segment was sent first. */
  #byPrecedence(): readonly [Direction, Direction] {
    const [a, b] = this.#directions;
    if (a.head === undefined || b.head === undefined) return a.head ? [a, b] : [b, a];
    const aFollows = b.next + lacking(b, a.head.ack) > Math.max(b.head.start, b.next);
    const bFollows = a.next + lacking(a, b.head.ack) > Math.max(a.head.start, a.next);
    const isAFirst = aFollows === bFollows ? a.head.number < b.head.number : bFollows;
    return isAFirst ? [a, b] : [b, a];
  }
}

/** The other end. */
export function opposite(side: Side): Side {
  return side === 0 ? 1 : 0;
}

/** The sequence number of a segment's first byte. A SYN takes up a number of its own. */
export function startOf({ sequence, isSyn }: Segment): number {
  return isSyn ? (sequence + 1) | 0 : sequence;
}

/** Whether a segment has bytes of the stream. A keep-alive probe may hold one that means nothing. */
export function hasData({ size, bytes }: Segment): boolean {
  return size > 1 || (size === 1 && bytes[0] !== 0);
}

function isReady(span: Span, own: Direction, other: Direction): boolean {
  return own.isFinished || (span.start <= own.next && lacking(other, span.ack) === 0);
}

/** How many bytes of a direction an acknowledgment covers that have not been read. */
function lacking(direction: Direction, ack: number | undefined): number {
  if (ack === undefined || direction.first === undefined || direction.isFinished) return 0;
  const size = direction.placeOf(ack) - direction.next;
  return size > Number(direction.mayLackFin) && size < NEARBY ? size : 0;
}
