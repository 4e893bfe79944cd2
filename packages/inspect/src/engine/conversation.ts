import { switchesProtocol } from '@x/message/rules';
import type { Place } from '../items.js';
import type { AnyHead } from './describe.js';
import type { Inspection } from './inspection.js';
import type { WarningCode } from './warnings.js';

/** Requests in a row with one method, so that a file of requests alone takes no memory. */
interface Run {
  readonly method: string;
  exchange: number;
  count: number;
  next: Run | undefined;
}

const MAX_RUNS = 1000;

/** A message's part in its conversation. */
export interface Turn {
  readonly exchange: number;
  /** Its own method, or that of the request that it answers. */
  readonly method: string;
  readonly inTunnel: boolean;
  /** Whether another protocol follows it. After `maybe`, HTTP can go on too. */
  readonly switches: 'no' | 'maybe' | 'yes';
}

/** The messages of one connection. Each final response answers the oldest request that has none. */
export class Conversation {
  readonly out: Inspection;
  /** How many messages have been read, and how many of the responses without their request. */
  readonly counts = { requests: 0, responses: 0, unasked: 0 };
  /** How many of its two streams have had a gap, and no message since. */
  streamsInGap = 0;
  /** Whether it has been reported to be in another protocol. */
  isForeign = false;
  readonly #onlyExchange: number | undefined;
  #oldest: Run | undefined;
  #newest: Run | undefined;
  #runs = 0;
  #hasForgotten = false;
  #inTunnel = false;

  /** `onlyExchange` is given where all its messages are one exchange, in whatever order they come. */
  constructor(out: Inspection, onlyExchange?: number) {
    this.out = out;
    this.#onlyExchange = onlyExchange;
  }

  /** Whether a message has been read in either direction. */
  get hasMessages(): boolean {
    return this.counts.requests + this.counts.responses > 0;
  }

  /** Reports that it is in another protocol, unless its other stream has. */
  warnOfForeign(code: WarningCode, place: Place, message?: string): void {
    if (!this.isForeign) this.out.warn(code, place, message);
    this.isForeign = true;
  }

  /** Whether a request waits for its response. */
  get isWaiting(): boolean {
    return this.#oldest !== undefined;
  }

  /** The method that the next response answers. */
  get answeredMethod(): string {
    const { method = 'GET' } = this.out.settings;
    // Once `--method CONNECT` has opened a tunnel, the responses in it answer something else.
    return this.#oldest?.method ?? (this.#inTunnel && method === 'CONNECT' ? 'GET' : method);
  }

  /** Notes a request that was not read, so that its response is not given to another. */
  expect(method: string): number {
    const exchange = this.#onlyExchange ?? this.out.nextExchange();
    const newest = this.#newest;
    if (newest?.method === method && newest.exchange + newest.count === exchange) {
      newest.count++;
    } else {
      this.#newest = { method, exchange, count: 1, next: undefined };
      this.#runs++;
      if (newest === undefined) this.#oldest = this.#newest;
      else newest.next = this.#newest;
    }
    return exchange;
  }

  /** Notes that the oldest request has had its response, whether or not that could be read. */
  settle(): void {
    const oldest = this.#oldest;
    if (oldest === undefined) return;
    oldest.exchange++;
    if (--oldest.count > 0) return;
    this.#runs--;
    this.#oldest = oldest.next;
    if (oldest.next === undefined) this.#newest = undefined;
  }

  /**
   * Forgets the requests that wait, if they fill `MAX_RUNS` and no response has ever come: a capture
   * of one direction would otherwise take memory without end. Says whether it did so the first time.
   */
  forgetIfOneWay(): boolean {
    if (this.#runs < MAX_RUNS || this.counts.responses > 0) return false;
    const isFirst = !this.#hasForgotten;
    this.#oldest = undefined;
    this.#newest = undefined;
    this.#runs = 0;
    this.#hasForgotten = true;
    return isFirst;
  }

  /** Takes in the next head. */
  add(head: AnyHead): Turn {
    const isRequest = 'method' in head;
    const method = isRequest ? head.method : this.answeredMethod;
    const isConnect = method === 'CONNECT';
    const inTunnel = this.#inTunnel && !isConnect;
    if (isRequest) {
      this.counts.requests++;
      if (isConnect) this.#inTunnel = true;
      const switches = isConnect || head.headers.has('upgrade') ? 'maybe' : 'no';
      return { exchange: this.expect(method), method, inTunnel, switches };
    }
    this.counts.responses++;
    if (!this.isWaiting) this.counts.unasked++;
    const exchange = this.#oldest?.exchange ?? this.expect(method);
    const hasSwitched = switchesProtocol(head.statusCode, method);
    if (head.statusCode >= 200 || hasSwitched) this.settle();
    if (isConnect) this.#inTunnel = hasSwitched;
    const switches = isConnect ? 'maybe' : 'yes';
    return { exchange, method, inTunnel, switches: hasSwitched ? switches : 'no' };
  }
}
