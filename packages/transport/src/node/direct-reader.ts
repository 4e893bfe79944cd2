// Reads a socket into one reused buffer, past Node's stream layer, which costs more than parsing.
// This is the `onread` option of `net.Socket`. Node takes it only for a socket that is yet to be
// made, and has no way back, so it is set by hand here: after a test that this Node keeps it so.
import { Socket } from 'node:net';
import { Duplex } from 'node:stream';

const READ_SIZE = 64 * 1024;

/** The keys under which a socket keeps the parts of `onread`. */
interface Keys {
  readonly buffer: symbol;
  readonly nextBuffer: symbol;
  readonly callback: symbol;
}

type OpenSocket = Socket & Record<symbol, unknown>;
type WithHandle = { readonly _handle?: { useUserBuffer?(buffer: Uint8Array): void } | null };

let keys: Keys | false | undefined;
let shared: Uint8Array<ArrayBuffer> | undefined;
/** `shared.buffer`, kept because that getter is slow. */
let sharedMemory: ArrayBuffer;

/** Makes a socket with `onread`, and looks where it has put the parts. */
function findKeys(): Keys | false {
  // Other runtimes imitate these fields, but not what reads them.
  if (process.versions.bun || process.versions.deno) return false;
  const callback = (): boolean => true;
  const keyOf = (buffer: unknown, part: unknown): symbol | undefined => {
    const probe = new Socket({ onread: { buffer, callback } } as object) as OpenSocket;
    return Object.getOwnPropertySymbols(probe).find((key) => probe[key] === part);
  };
  const bytes = new Uint8Array(1);
  const makeBytes = (): Uint8Array => bytes;
  const found = {
    buffer: keyOf(bytes, bytes),
    nextBuffer: keyOf(makeBytes, makeBytes),
    callback: keyOf(bytes, callback),
  };
  return !Object.values(found).includes(undefined) && (found as Keys);
}

/** Takes what a socket has read, and says whether it was all one piece of a body. */
export type Receiver = (bytes: Uint8Array, isReused: boolean) => boolean;

/** The reading end of one socket. */
export class DirectReader {
  /** While this is unset, or the socket is paused, bytes go into the socket's stream as usual. */
  #receiver: Receiver | undefined;
  readonly #socket: Socket;
  /** Whether the last read filled the buffer with body, as the next then most likely will. */
  #isInBody = false;

  private constructor(socket: Socket, receiver: Receiver) {
    this.#socket = socket;
    this.#receiver = receiver;
  }

  /** Diverts what the socket reads to the receiver, if that can be done here. */
  static attach(socket: Socket, receiver: Receiver): DirectReader | undefined {
    keys ??= findKeys();
    const open = socket as OpenSocket;
    const handle = (socket as WithHandle)._handle;
    // TLS can read during a write, and so while the buffer is in use.
    if (!keys || 'encrypted' in socket || !handle?.useUserBuffer || open[keys.buffer]) {
      return undefined;
    }
    sharedMemory ??= new ArrayBuffer(READ_SIZE);
    shared ??= new Uint8Array(sharedMemory);
    const reader = new DirectReader(socket, receiver);
    open[keys.buffer] = shared;
    open[keys.callback] = reader.#onRead;
    open[keys.nextBuffer] = reader.#nextBuffer;
    handle.useUserBuffer(shared);
    return reader;
  }

  /** Makes the socket an ordinary one again. */
  detach(): void {
    const socket = this.#socket;
    this.#receiver = undefined;
    // With `onread` these three start and stop reading with no regard to how much is buffered.
    const { read, pause, resume } = Duplex.prototype;
    Object.assign(socket, { read, pause, resume });
    // Ends the read that the stream takes to be under way, so that it asks for another.
    if (socket.readable) socket.push(Buffer.alloc(0));
  }

  /** Returns false to stop reading. */
  readonly #onRead = (size: number, buffer: Uint8Array): boolean => {
    const socket = this.#socket;
    const isReused = buffer === shared;
    const bytes = new Uint8Array(isReused ? sharedMemory : buffer.buffer, 0, size);
    if (this.#receiver === undefined || !socket.readableFlowing || socket.readableLength > 0) {
      this.#isInBody = size === READ_SIZE;
      return socket.push(this.#isInBody && !isReused ? buffer : Buffer.from(bytes));
    }
    this.#isInBody = this.#receiver(bytes, isReused) && size === READ_SIZE;
    return true;
  };

  /** A buffer of its own saves copying a piece of body. */
  readonly #nextBuffer = (): Uint8Array | undefined =>
    this.#isInBody ? Buffer.allocUnsafeSlow(READ_SIZE) : shared;
}
