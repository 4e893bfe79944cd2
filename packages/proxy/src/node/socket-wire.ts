import type { Socket } from 'node:net';
import { connectionFailed } from '../proxy-error.js';
import type { Wire } from '../route/tunnel.js';

/** Reads a socket on demand, and leaves it as a new one is: not flowing, with no listeners. */
export class SocketWire implements Wire<Socket> {
  readonly #socket: Socket;
  #failure: Error | undefined;
  #wake: (() => void) | undefined;
  readonly #onChange = (): void => this.#wake?.();
  readonly #onError = (error: Error): void => {
    this.#failure ??= error;
    this.#wake?.();
  };

  constructor(socket: Socket) {
    this.#socket = socket;
    socket.on('readable', this.#onChange).on('end', this.#onChange);
    socket.on('close', this.#onChange).on('error', this.#onError);
  }

  write(bytes: Uint8Array): void {
    this.#socket.write(bytes);
  }

  async read(): Promise<Uint8Array | undefined> {
    const socket = this.#socket;
    for (;;) {
      const bytes = socket.readableLength > 0 ? socket.read() : socket.read(0);
      if (bytes !== null) return bytes;
      const failure = this.#failure ?? socket.errored;
      if (failure) throw connectionFailed(failure);
      if (socket.readableEnded || socket.destroyed) return undefined;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  release(rest: Uint8Array): Socket {
    const socket = this.#socket;
    socket.off('readable', this.#onChange).off('end', this.#onChange);
    socket.off('close', this.#onChange).off('error', this.#onError);
    // Before the next tick: if the peer has closed, 'end' would come before these bytes.
    if (rest.length > 0) socket.unshift(rest);
    return socket;
  }

  close(): void {
    this.#socket.destroy();
  }
}

/** Node drops a socket's unread bytes when its peer resets. This holds the error until they are read. */
export function deliverBeforeError(socket: Socket): void {
  const { destroy, read } = socket;
  socket.destroy = (error?: NodeJS.ErrnoException) => {
    socket.destroy = destroy;
    if (error?.syscall !== 'read' || socket.readableLength === 0) return socket.destroy(error);
    socket.read = (size) => {
      const bytes = read.call(socket, size);
      const wantsMore = bytes === null && size !== undefined && size > 0;
      if (socket.readableLength === 0 || wantsMore) process.nextTick(() => socket.destroy(error));
      return bytes;
    };
    // A reader that waits for more than is there must hear of the error too.
    socket.emit('readable');
    return socket;
  };
}
