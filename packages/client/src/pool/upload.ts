import type { ClientConnection } from '@x/connection';
import { BodySource, type Transport } from '@x/transport';
import type { Call } from '../request/call.js';
import type { ReadPiece } from '../request/request-body.js';

/** What an upload needs of its link. */
export interface UploadOwner {
  readonly connection: ClientConnection;
  readonly transport: Transport<unknown>;
  /** Whether a proxy may yet ask for this request again. */
  readonly mayBeChallenged: boolean;
  /** Something has been written. */
  onDemand(): void;
  close(reason: unknown): void;
}

/** Ends the body of a request, with its trailers. */
export function sendEnd<Socket>(owner: UploadOwner, { options }: Call<Socket>): void {
  const trailers = typeof options.trailers === 'function' ? options.trailers() : options.trailers;
  owner.connection.sendTo(owner.transport, { type: 'end', trailers });
}

/** A body that does not go out with its head: it is long, streamed, or waits for 100 Continue. */
export class Upload<Socket> {
  readonly #owner: UploadOwner;
  readonly #call: Call<Socket>;
  #state: 'held' | 'sending' | 'cancelled' = 'held';
  #read: ReadPiece | undefined;

  constructor(owner: UploadOwner, call: Call<Socket>) {
    this.#owner = owner;
    this.#call = call;
  }

  /** Whether it waits for `release`: at its start, or where going on would lose its only copy. */
  get isHeld(): boolean {
    return this.#state === 'held';
  }

  /** Whether any of it has been asked for. */
  get isBegun(): boolean {
    return this.#read !== undefined;
  }

  /** Sends, as fast as the server reads. It does nothing unless the upload is held. */
  release(): void {
    if (this.#state !== 'held') return;
    const { body } = this.#call;
    if (this.isBegun && !BodySource.isWhole(body)) body.dropCopy();
    this.#state = 'sending';
    this.#call.inContext(() => this.#send().catch((error: unknown) => this.#fail(error)));
  }

  /** Sends no more. The call cancels the body itself, unless it is to be tried again. */
  cancel(): void {
    this.#state = 'cancelled';
  }

  async #send(): Promise<void> {
    const owner = this.#owner;
    const { body } = this.#call;
    this.#read ??= BodySource.isWhole(body) ? readerOf(new BodySource(body)) : body.open();
    while (this.#state === 'sending') {
      const data = await this.#read();
      if (this.#state !== 'sending') return;
      if (data === undefined) sendEnd(owner, this.#call);
      else owner.connection.sendTo(owner.transport, { type: 'data', data });
      if (data !== undefined && !BodySource.isWhole(body) && body.isCopyFull) {
        if (owner.mayBeChallenged) this.#state = 'held';
        else body.dropCopy();
      }
      const isLast = data === undefined || this.isHeld;
      owner.onDemand();
      if (isLast) return;
      await owner.transport.drained();
    }
  }

  #fail(error: unknown): void {
    if (this.#state !== 'cancelled') this.#owner.close(error);
  }
}

function readerOf(source: BodySource): ReadPiece {
  return () => source.read();
}
