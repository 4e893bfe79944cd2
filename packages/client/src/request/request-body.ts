import { toPiece } from '@x/message/writer';
import { BodySource, type OutgoingBody, type Piece } from '@x/transport';

/** Gives the next piece of a body, or `undefined` at its end. */
export type ReadPiece = () => Promise<Piece | undefined>;

/** How much of a stream is kept, in case a proxy asks for the request again. */
const MAX_KEPT = 1024 * 1024;
/** About what a kept piece costs beside its bytes. */
const PIECE_COST = 256;

/** The body of a request that is not all there: a stream, or a function that makes one. */
export class StreamedBody {
  readonly #make: (() => OutgoingBody) | undefined;
  #source: BodySource;
  #isBegun = false;
  /** Every read so far, while a copy is being kept. */
  #kept: Promise<Piece | undefined>[] | undefined;
  #keptSize = 0;

  constructor(body: OutgoingBody, make?: () => OutgoingBody) {
    this.#source = new BodySource(body);
    this.#make = make;
  }

  /** Whether its function can make it anew. */
  get isRenewable(): boolean {
    return this.#make !== undefined;
  }

  /** Whether `open` would give all of it. */
  get canReopen(): boolean {
    return !this.#isBegun || this.isRenewable || this.#kept !== undefined;
  }

  /** Whether the copy is as long as it may be. */
  get isCopyFull(): boolean {
    return this.#keptSize >= MAX_KEPT;
  }

  /** Keeps a copy of what is read, until `dropCopy`. */
  keepCopy(): void {
    if (!this.#isBegun && !this.isRenewable) this.#kept ??= [];
  }

  dropCopy(): void {
    this.#kept = undefined;
    this.#keptSize = 0;
  }

  /** Reads it from the start. */
  open(): ReadPiece {
    if (this.#isBegun && this.#make) {
      this.#source.cancel();
      this.#source = new BodySource(this.#make());
    }
    this.#isBegun = true;
    const earlier = [...(this.#kept ?? [])].reverse();
    return () => earlier.pop() ?? this.#readOn();
  }

  /** Tells its maker that no more will be read. */
  cancel(reason: unknown): void {
    this.#source.cancel(reason);
  }

  #readOn(): Promise<Piece | undefined> {
    if (this.#kept === undefined) return this.#source.read();
    const read = this.#source.read().then((piece) => {
      if (this.#kept) this.#keptSize += (piece?.length ?? 0) + PIECE_COST;
      // The stream may fill the same bytes again.
      return typeof piece === 'object' ? new Uint8Array(piece) : piece;
    });
    this.#kept.push(read);
    return read;
  }
}

/** A body as a call holds it. Throws if it is of no known kind, or has been used. */
export function bodyOf(given: OutgoingBody | (() => OutgoingBody)): Piece | StreamedBody {
  const make = typeof given === 'function' ? given : undefined;
  const body = make ? make() : (given as OutgoingBody);
  return BodySource.isWhole(body) ? toPiece(body) : new StreamedBody(body, make);
}
