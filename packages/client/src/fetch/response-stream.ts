// The web stream of a response's body. Neither the signal nor the connection holds it, so one that
// is dropped unread is collected, and gives both up.
import { type IncomingBody, watchAbort } from '@x/transport';
import { toNetworkError } from './network-error.js';
import type { Content } from './response-content.js';

type Signal = AbortSignal | null | undefined;
type Controller = ReadableByteStreamController;

/** What must be let go of when a stream ends in any way. */
class Tether {
  readonly #body: IncomingBody;
  readonly #signal: Signal;
  #controller: { deref(): Controller | undefined } | undefined;
  #unwatch: (() => void) | undefined;

  constructor(body: IncomingBody, signal: Signal) {
    this.#body = body;
    this.#signal = signal;
  }

  tie(controller: Controller): void {
    const signal = this.#signal;
    if (signal || this.#body.trailers === undefined) dropped?.register(controller, this, this);
    if (!signal) return;
    this.#controller = dropped ? new WeakRef(controller) : { deref: () => controller };
    if (signal.aborted) this.#abort(signal.reason);
    else this.#unwatch = watchAbort(signal, this.#abort.bind(this));
  }

  /** Keeps the stream from the collector until it ends. */
  hold(): void {
    const controller = this.#controller?.deref();
    this.#controller = { deref: () => controller };
  }

  /** Fetch errors the stream at once, even if all of it has come and nobody is reading. */
  #abort(reason: unknown): void {
    // The call hears the signal too, and stops the connection.
    this.#controller?.deref()?.error(reason);
    this.untie();
  }

  untie(): void {
    dropped?.unregister(this);
    this.#unwatch?.();
  }

  cancel(): void {
    this.untie();
    this.#body.cancel();
  }
}

/** Not every runtime has it. */
const dropped =
  typeof FinalizationRegistry === 'function'
    ? new FinalizationRegistry<Tether>((tether) => tether.cancel())
    : undefined;

/** Streams `content`, which is read from `body`. */
export function streamOf(
  content: Content,
  body: IncomingBody,
  signal: Signal,
): ReadableStream<Uint8Array> {
  const tether = new Tether(body, signal);
  const pieces = content[Symbol.asyncIterator]();
  let ahead: IteratorResult<Uint8Array> | undefined;

  async function give(controller: Controller): Promise<void> {
    let next = ahead ?? (await pieces.next());
    ahead = undefined;
    // A byte stream takes no empty chunk, and a decoder may give one.
    while (next.value?.length === 0) next = await pieces.next();
    if (!next.done) {
      // The stream ends with its last piece, for a reader that knows the length asks no further.
      if (body.trailers !== undefined && !content.isCompressed) ahead = await pieces.next();
      controller.enqueue(next.value as Uint8Array<ArrayBuffer>);
      if (!ahead?.done || controller.desiredSize !== 0) return;
    }
    tether.untie();
    controller.close();
    controller.byobRequest?.respond(0);
  }

  const source: UnderlyingByteSource = {
    // Not every runtime has byte streams.
    type: (typeof ReadableByteStreamController === 'function' ? 'bytes' : undefined) as 'bytes',
    start: (controller) => tether.tie(controller),
    pull: (controller) =>
      give(controller).catch((error: unknown) => {
        tether.cancel();
        throw toNetworkError(error, signal);
      }),
    async cancel() {
      // First, because a generator does not return while it waits for a piece.
      tether.cancel();
      await pieces.return?.();
    },
  };
  const stream = new ReadableStream(source, { highWaterMark: 0 });
  if (signal) holdWhileWatched(stream, tether);
  return stream;
}

/** Whoever waits on `reader.closed` must hear of an abort, though that promise holds no stream. */
function holdWhileWatched(stream: ReadableStream, tether: Tether): void {
  const { getReader } = stream;
  function get(this: object): unknown {
    tether.hold();
    return Reflect.get(Object.getPrototypeOf(this), 'closed', this);
  }
  const value = (...args: Parameters<typeof getReader>): unknown =>
    Object.defineProperty(getReader.apply(stream, args), 'closed', { get, configurable: true });
  Object.defineProperty(stream, 'getReader', { value, configurable: true, writable: true });
}
