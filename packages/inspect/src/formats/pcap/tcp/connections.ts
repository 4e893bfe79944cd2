// All the TCP connections of a capture, and the limits on what they may hold and wait for.
import type { Stamp } from '../file/records.js';
import type { Segment } from '../network/dissector.js';
import { Connection, hasData, NEARBY, opposite, type Side, startOf } from './connection.js';
import type { Receiver } from './direction.js';

/** How many connections may be open. Past it, the quarter that has been quiet longest is ended. */
export const MAX_OPEN = 16_000;
/** How many bytes may wait for earlier ones, and how many more the heads of unfinished messages may take. */
export const MAX_HELD_SIZE: number = 32 * 1024 * 1024;
/** How many closed connections are remembered, at the least, so that a late repeat is known. */
const MIN_REMEMBERED = 2048;

/** A packet may be saved this many packets and this long after one that was sent later. */
const PATIENCE = { packets: 256, ms: 1000 };
/** The look ahead for a stream's start ends sooner if the packets are large or come slowly. */
const LOOK_AHEAD = { size: 8 * 1024 * 1024, ms: 2000, fewestPackets: 32 };

/** What reads the connections. */
export interface Listener {
  /** The readers of a new connection: of the side that sent this segment, and of the other. */
  open(first: Segment): readonly [Receiver, Receiver];
  /** A limit was reached at this packet, and something is given up. */
  overflow(limit: 'open' | 'held' | 'heads', stamp: Stamp): void;
}

/** A segment with its connection's key, which is the same in both directions. */
interface Keyed {
  readonly key: string;
  readonly side: Side;
  readonly segment: Segment;
}

/** Sorts segments into connections. */
export class Connections {
  readonly #listener: Listener;
  readonly #open = new Map<string, Connection>();
  #closed = new Map<string, Connection>();
  #closedEarlier = new Map<string, Connection>();
  /** Those that hold segments or have been reset, the oldest first. */
  readonly #waiting = new Map<string, Connection>();
  #heldSize = 0;
  #count = 0;
  /** The bytes read since the heads were last added up. */
  #uncheckedSize = 0;
  /** A segment whose stream has no SYN, and all after it, until its start can be judged. */
  readonly #ahead: Keyed[] = [];
  #aheadSize = 0;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  /** Takes the next segment of the capture. */
  add(segment: Segment): void {
    const keyed = keyOf(segment);
    if (this.#ahead.length === 0 && this.#take(keyed, false)) return;
    this.#ahead.push({ ...keyed, segment: { ...segment, bytes: new Uint8Array(segment.bytes) } });
    this.#aheadSize += segment.bytes.length;
    this.#takeFromAhead(false);
  }

  /** Ends every connection, as the capture has ended. */
  end(): void {
    this.#takeFromAhead(true);
    for (const [key, connection] of this.#open) this.#close(key, connection);
  }

  #takeFromAhead(isLast: boolean): void {
    const ahead = this.#ahead;
    while (ahead.length > 0 && this.#take(ahead[0], isLast || this.#hasLookedEnough())) {
      this.#aheadSize -= (ahead.shift() as Keyed).segment.bytes.length;
    }
  }

  #hasLookedEnough(): boolean {
    const { length } = this.#ahead;
    if (length >= PATIENCE.packets || this.#aheadSize >= LOOK_AHEAD.size) return true;
    const span = (this.#ahead[length - 1].segment.time ?? 0) - (this.#ahead[0].segment.time ?? 0);
    return length >= LOOK_AHEAD.fewestPackets && span >= LOOK_AHEAD.ms;
  }

  /** Gives a segment to its connection, unless it must first be found where its stream starts. */
  #take({ key, side, segment }: Keyed, mayJudgeStart: boolean): boolean {
    const connection = this.#find(key, side, segment);
    const isInStream = !segment.isSyn && (hasData(segment) || segment.isFin);
    if (isInStream && !connection.hasBegun(side)) {
      if (!mayJudgeStart) return false;
      for (const each of [side, opposite(side)]) {
        const first = this.#earliestAhead(key, each);
        if (first !== undefined) connection.begin(each, startOf(first), !first.isSyn);
      }
    }
    const heldBefore = connection.heldSize;
    connection.add(side, segment);
    this.#settle(key, connection, heldBefore);
    if (this.#heldSize > MAX_HELD_SIZE) this.#makeRoom(segment);
    this.#uncheckedSize += segment.bytes.length;
    if (this.#uncheckedSize > MAX_HELD_SIZE / 8) this.#checkHeads(segment);
    if (++this.#count % PATIENCE.packets === 0) this.#stopWaiting(segment);
    return true;
  }

  #find(key: string, side: Side, segment: Segment): Connection {
    const open = this.#open.get(key);
    const known = open ?? this.#closed.get(key) ?? this.#closedEarlier.get(key);
    if (known !== undefined && !known.isReplacedBy(side, segment)) return known;
    if (open !== undefined) this.#close(key, open);
    if (this.#open.size >= MAX_OPEN) this.#closeQuietest('open', [...this.#open], segment);
    const [own, other] = this.#listener.open(segment);
    const { number, time } = segment;
    const connection = new Connection(side === 0 ? [own, other] : [other, own], { number, time });
    this.#open.set(key, connection);
    return connection;
  }

  /** The segment ahead that comes first in the stream of one side. */
  #earliestAhead(key: string, side: Side): Segment | undefined {
    let earliest: Segment | undefined;
    let hasEnded = false;
    for (const other of this.#ahead) {
      if (other.key !== key) continue;
      const { segment } = other;
      if (segment.isSyn && hasEnded) break;
      hasEnded ||= segment.isFin || segment.isReset;
      if (other.side !== side || !(segment.isSyn || segment.isFin || hasData(segment))) continue;
      const lead = (startOf(earliest ?? segment) - startOf(segment)) | 0;
      if (lead >= 0 && lead < NEARBY && !earliest?.isSyn) earliest = segment;
    }
    return earliest;
  }

  /** Brings the books up to date after a connection has moved. */
  #settle(key: string, connection: Connection, heldBefore: number): void {
    const { heldSize } = connection;
    this.#heldSize += heldSize - heldBefore;
    if (connection.isFinished || connection.isReset || heldSize > 0) {
      if (this.#open.get(key) !== connection) return;
      if (connection.isFinished) this.#close(key, connection);
      else this.#waiting.set(key, connection);
    } else if (heldBefore > 0) {
      this.#waiting.delete(key);
    }
  }

  #stopWaiting(now: Stamp): void {
    for (const [key, connection] of this.#waiting) {
      const heldBefore = connection.heldSize;
      while (isLongAgo(connection.stalled, now)) connection.skipHole();
      this.#settle(key, connection, heldBefore);
      const isOver = connection.isReset && isLongAgo(connection.last, now);
      if (isOver && !connection.isFinished) this.#close(key, connection);
    }
  }

  #makeRoom(now: Stamp): void {
    this.#listener.overflow('held', now);
    for (const [key, connection] of this.#waiting) {
      const heldBefore = connection.heldSize;
      const wanted = heldBefore - (this.#heldSize - MAX_HELD_SIZE / 2);
      while (connection.heldSize > Math.max(wanted, 0)) connection.skipHole();
      this.#settle(key, connection, heldBefore);
      if (wanted >= 0) return;
    }
  }

  #checkHeads(now: Stamp): void {
    this.#uncheckedSize = 0;
    let size = 0;
    for (const connection of this.#open.values()) size += connection.headsSize;
    if (size <= MAX_HELD_SIZE) return;
    this.#closeQuietest(
      'heads',
      [...this.#open].filter(([, { headsSize }]) => headsSize > 0),
      now,
    );
  }

  #closeQuietest(limit: 'open' | 'heads', among: [string, Connection][], now: Stamp): void {
    this.#listener.overflow(limit, now);
    among.sort(([, a], [, b]) => a.last.number - b.last.number);
    for (const [key, connection] of among.slice(0, Math.ceil(among.length / 4)))
      this.#close(key, connection);
  }

  #close(key: string, connection: Connection): void {
    this.#heldSize -= connection.heldSize;
    connection.close();
    this.#open.delete(key);
    this.#waiting.delete(key);
    if (this.#closed.size === MIN_REMEMBERED) {
      this.#closedEarlier = this.#closed;
      this.#closed = new Map();
    }
    this.#closed.set(key, connection);
  }
}

function keyOf(segment: Segment): Keyed {
  const { source, destination, sourcePort, destinationPort } = segment;
  const isLower =
    sourcePort === destinationPort ? source < destination : sourcePort < destinationPort;
  const key = isLower
    ? String.fromCharCode(sourcePort, destinationPort) + source + destination
    : String.fromCharCode(destinationPort, sourcePort) + destination + source;
  return { key, side: isLower ? 0 : 1, segment };
}

function isLongAgo(then: Stamp | undefined, now: Stamp): boolean {
  if (then === undefined || now.number - then.number < PATIENCE.packets) return false;
  return Math.abs((now.time ?? Infinity) - (then.time ?? 0)) >= PATIENCE.ms;
}
