import { Deadline } from '@x/transport';
import { timedOut } from '../client-error.js';
import type { Call, Holder } from '../request/call.js';
import type { Settings } from '../settings.js';
import { Line } from './line.js';
import { Link, type LinkOwner } from './link.js';
import type { Dial, Network } from './route.js';

/** The connections along one route, and the calls that wait for one. */
export class Pool<Socket> implements LinkOwner<Socket>, Holder<Socket> {
  readonly settings: Settings;
  readonly #open: Dial<Socket>;
  readonly #afterPoll: Network<Socket>['afterPoll'];
  readonly #onEmpty: () => void;
  readonly #links = new Set<Link<Socket>>();
  /** The last one in is the first out, so that spare connections run out their time. */
  readonly #resting = new Line<Link<Socket>>();
  readonly #queued = new Line<Call<Socket>>();
  /** For the first in the queue, whose time is always the first to run out. */
  readonly #queueDeadline = new Deadline(() => this.#expireQueued());
  readonly #dialing = new Map<Call<Socket>, AbortController>();
  /** Calls that wait for the end of this turn of the event loop. */
  #batch: Call<Socket>[] = [];
  #isDraining = false;

  /** `onEmpty` is called when it has neither connections nor calls. */
  constructor(
    dial: Dial<Socket>,
    settings: Settings,
    afterPoll: Network<Socket>['afterPoll'],
    onEmpty: () => void,
  ) {
    this.#afterPoll = afterPoll;
    this.settings = settings;
    this.#open = dial;
    this.#onEmpty = onEmpty;
  }

  /** Sends a call as soon as there is a connection for it. */
  submit(call: Call<Socket>): void {
    // Writes that go out together wake the server once. A lone call has nothing to wait for.
    const resting = this.#resting.size;
    const isBusy = this.#batch.length > 0 || (resting > 0 && resting < this.#links.size);
    if (!isBusy || this.#afterPoll === undefined) {
      this.#place(call);
      return;
    }
    call.holder = this;
    if (this.#batch.push(call) === 1) this.#afterPoll(() => this.#placeBatch());
  }

  /** Closes each connection as soon as no call needs it. */
  drain(): void {
    this.#isDraining = true;
    while (this.#resting.last) this.#resting.last.retire();
  }

  /** Fails every call, and closes every connection. */
  destroy(reason: unknown): void {
    for (const call of this.#batch) if (call.holder === this) this.drop(call, reason);
    while (this.#queued.last) this.drop(this.#queued.last, reason);
    for (const call of this.#dialing.keys()) this.drop(call, reason);
    for (const link of this.#links) link.close(reason);
  }

  drop(call: Call<Socket>, reason: unknown): void {
    this.#unqueue(call);
    const dial = this.#dialing.get(call);
    this.#dialing.delete(call);
    if (dial) call.inContext(() => dial.abort(reason));
    call.fail(reason);
    this.#useRoom();
  }

  release(link: Link<Socket>): void {
    const call = this.#queued.first;
    if (call !== undefined) {
      this.#unqueue(call);
      call.inContext(() => link.start(call));
    } else if (this.#isDraining) {
      link.retire();
    } else {
      this.#resting.add(link);
      link.rest();
    }
  }

  withdraw(link: Link<Socket>): void {
    this.#resting.delete(link);
  }

  remove(link: Link<Socket>, retry?: Call<Socket>): void {
    this.#links.delete(link);
    this.#resting.delete(link);
    // A new connection cannot be stale, so this does not go round.
    if (retry !== undefined) retry.inContext(() => this.#dial(retry));
    else this.#useRoom();
  }

  get #hasRoom(): boolean {
    return this.#links.size + this.#dialing.size < this.settings.maxConnections;
  }

  #placeBatch(): void {
    const calls = this.#batch;
    for (const call of calls) if (call.holder === this) call.inContext(() => this.#place(call));
    this.#batch = [];
    this.#useRoom();
  }

  #place(call: Call<Socket>): void {
    const link = this.#resting.last;
    if (link?.isFresh) {
      this.#resting.delete(link);
      link.start(call);
      return;
    }
    if (this.#hasRoom) this.#dial(call);
    else this.#enqueue(call);
    // Its timer is late, as after blocking work. It goes last, or the pool would be empty meanwhile.
    link?.retire();
  }

  #useRoom(): void {
    const call = this.#queued.first;
    if (call !== undefined && this.#hasRoom) {
      this.#unqueue(call);
      call.inContext(() => this.#dial(call));
    } else if (this.#links.size + this.#dialing.size + this.#batch.length === 0) {
      this.#onEmpty();
    }
  }

  #enqueue(call: Call<Socket>): void {
    call.holder = this;
    call.queuedAt = performance.now();
    if (this.#queued.first === undefined) this.#queueDeadline.set(this.settings.timeouts.queue);
    this.#queued.add(call);
  }

  #unqueue(call: Call<Socket>): void {
    this.#queued.delete(call);
    if (this.#queued.first === undefined) this.#queueDeadline.clear();
  }

  #expireQueued(): void {
    const timeout = this.settings.timeouts.queue;
    for (let call = this.#queued.first; call !== undefined; call = this.#queued.first) {
      const left = call.queuedAt + timeout - performance.now();
      if (left > 0) {
        this.#queueDeadline.set(left);
        return;
      }
      this.drop(call, timedOut('queue', timeout));
    }
  }

  async #dial(call: Call<Socket>): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const timeout = call.timeouts.connect;
    const deadline = new Deadline(() => this.drop(call, timedOut('connect', timeout)));
    deadline.set(timeout);
    signal.addEventListener('abort', () => deadline.clear());
    call.holder = this;
    this.#dialing.set(call, controller);
    try {
      const way = await this.#open(signal, timeout);
      if (signal.aborted) {
        way.transport.destroy();
        return;
      }
      deadline.clear();
      this.#dialing.delete(call);
      const link = new Link(this, way);
      this.#links.add(link);
      link.start(call);
    } catch (error) {
      if (!signal.aborted) this.drop(call, error);
    }
  }
}
