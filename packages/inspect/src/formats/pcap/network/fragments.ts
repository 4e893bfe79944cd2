import type { Stamp } from '../file/records.js';
import type { Datagram, Fragment } from './ip.js';

/** IP's own limit on a datagram. */
const MAX_DATAGRAM_SIZE = 65_535;
/** How many datagrams may wait for their other fragments. */
const MAX_WAITING = 256;
/** An ID is soon used again, so a datagram waits no longer than a receiver would (RFC 8200). */
const MAX_WAIT_MS = 60_000;
/** Fragments start at multiples of this. */
const UNIT = 8;

interface Waiting {
  readonly since: Stamp;
  readonly parts: { readonly offset: number; readonly bytes: Uint8Array }[];
  /** For each unit, whether a part covers it. */
  readonly covered: Uint8Array;
  heldSize: number;
  /** The size of the whole, once the last fragment is in. */
  size: number | undefined;
}

/** Puts fragmented datagrams together again. */
export class Fragments {
  readonly #waiting = new Map<string, Waiting>();
  readonly #onGiveUp: (first: Stamp) => void;

  constructor(onGiveUp: (first: Stamp) => void) {
    this.#onGiveUp = onGiveUp;
  }

  /** Gives up on every datagram that still lacks a fragment. */
  end(): void {
    for (const key of this.#waiting.keys()) this.#giveUp(key);
  }

  /** Takes a fragment, and gives the whole datagram if this completes it. */
  add(datagram: Datagram, fragment: Fragment, now: Stamp): Datagram | undefined {
    const { offset } = fragment;
    const { bytes, size } = datagram;
    const key = `${datagram.source}${datagram.destination}${datagram.protocol} ${fragment.id}`;
    const waiting = this.#find(key, now);
    waiting.heldSize += Math.max(bytes.length, UNIT);
    // A capture on several interfaces has each fragment more than once, but not without end.
    if (offset + size > MAX_DATAGRAM_SIZE || waiting.heldSize > 2 * MAX_DATAGRAM_SIZE) {
      this.#giveUp(key);
      return undefined;
    }
    waiting.parts.push({ offset, bytes: new Uint8Array(bytes) });
    waiting.covered.fill(1, offset / UNIT, Math.ceil((offset + size) / UNIT));
    if (fragment.isLast) waiting.size = offset + size;
    if (waiting.size === undefined) return undefined;
    if (waiting.covered.subarray(0, Math.ceil(waiting.size / UNIT)).includes(0)) return undefined;
    this.#waiting.delete(key);
    const whole = join(waiting.parts, waiting.size);
    return { ...datagram, bytes: whole, size: waiting.size, fragment: undefined };
  }

  #find(key: string, { number, time }: Stamp): Waiting {
    let waiting = this.#waiting.get(key);
    const waited = (time ?? 0) - (waiting?.since.time ?? 0);
    if (waiting !== undefined && waited <= MAX_WAIT_MS) return waiting;
    if (waiting !== undefined) this.#giveUp(key);
    if (this.#waiting.size === MAX_WAITING)
      this.#giveUp(this.#waiting.keys().next().value as string);
    const covered = new Uint8Array(Math.ceil(MAX_DATAGRAM_SIZE / UNIT));
    waiting = { since: { number, time }, parts: [], covered, heldSize: 0, size: undefined };
    this.#waiting.set(key, waiting);
    return waiting;
  }

  #giveUp(key: string): void {
    this.#onGiveUp((this.#waiting.get(key) as Waiting).since);
    this.#waiting.delete(key);
  }
}

/** The bytes up to the first that a snap length left out. */
function join(parts: Waiting['parts'], size: number): Uint8Array {
  const whole = new Uint8Array(size);
  let end = 0;
  for (const { offset, bytes } of parts.sort((a, b) => a.offset - b.offset)) {
    if (offset > end || end >= size) break;
    whole.set(bytes.subarray(end - offset, size - offset), end);
    end = Math.max(end, offset + bytes.length);
  }
  return whole.subarray(0, Math.min(end, size));
}
