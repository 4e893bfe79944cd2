import type { Socket } from 'node:net';
import { decodeLatin1 } from '@x/headers/bytes';
import { LARGE, offer, withdraw } from '../body/ownership.js';
import { Transport } from '../transport.js';
import { DirectReader } from './direct-reader.js';

/** What a `SocketTransport` takes. */
export interface SocketTransportOptions {
  /**
   * Reads into one buffer where Node allows it, which is faster. The bytes of `onData` are then
   * valid only during that call. Default: false.
   */
  readonly reusesBuffer?: boolean | undefined;
}

/** So few bytes are written as text, because one string costs Node far less than a list of pieces. */
const MAX_AS_TEXT = 512;

type WriteCallback = (error?: Error | null) => void;

/** Drives a connected Node socket: TCP, TLS or Unix. */
export class SocketTransport extends Transport<Socket> {
  readonly #reusesBuffer: boolean;
  readonly #wasHalfOpen: boolean;
  #reader: DirectReader | undefined;
  /** What the socket wants called when the write under way is done. */
  #afterWrite: WriteCallback | undefined;

  constructor(socket: Socket, options?: SocketTransportOptions) {
    super(socket);
    this.#reusesBuffer = options?.reusesBuffer ?? false;
    this.#wasHalfOpen = socket.allowHalfOpen;
  }

  override get hasUnwritten(): boolean {
    return this.hasGathered || this.stream.writableLength > 0;
  }

  override write(piece: Uint8Array | string): void {
    super.write(
      typeof piece === 'string' || piece.length > MAX_AS_TEXT ? piece : decodeLatin1(piece),
    );
  }

  override end(onFlushed: () => void, isFailure = false): void {
    this.flush();
    if (isFailure && 'encrypted' in this.stream) {
      this.stream.write('', 'latin1', (error) => {
        if (!error) onFlushed();
        this.noteLoss(error ?? undefined);
      });
      return;
    }
    this.stream.end((error?: Error | null) => {
      if (!error) onFlushed();
    });
  }

  override destroy(isFailure = false): void {
    const socket = this.stream;
    const isClean = !isFailure && !this.hasUnwritten;
    this.stop();
    if (isClean && !socket.writableEnded && 'encrypted' in socket) {
      // RFC 9112, section 9.8: the closure alert goes first, which takes Node a turn.
      socket.end();
      setTimeout(() => socket.destroy());
      return;
    }
    // Node fails to reset a socket whose FIN is on its way, and then never closes it.
    const isShutDown = socket.writableEnded && socket.writableLength === 0;
    try {
      if (!isClean && !isShutDown && !socket.destroyed) socket.resetAndDestroy();
    } catch {
      // Only plain TCP can be reset.
    }
    socket.destroy();
  }

  override detach(unread: Uint8Array): Socket {
    const socket = this.stream;
    this.flush();
    this.stop();
    this.#subscribe('off');
    socket.allowHalfOpen = this.#wasHalfOpen;
    // As on a new socket, bytes wait until someone listens for them.
    (socket as { readableFlowing: boolean | null }).readableFlowing = null;
    this.#reader?.detach();
    if (unread.length > 0 && !socket.readableEnded) this.putBack(unread);
    if (this.writeFailure) this.#afterWrite?.(this.writeFailure.error as Error);
    return socket;
  }

  override putBack(unread: Uint8Array): void {
    this.stream.unshift(unread);
  }

  override setKeepsAlive(keepsAlive: boolean): void {
    if (keepsAlive) this.stream.ref();
    else this.stream.unref();
  }

  /** @internal */
  protected override start(): void {
    const socket = this.stream;
    socket.allowHalfOpen = true;
    if (this.#reusesBuffer) this.#reader = DirectReader.attach(socket, this.#onData);
    this.#catchWriteErrors();
    this.#subscribe('on');
    // It is never removed: a reset must not crash the process, even after the socket is handed on.
    socket.on('error', this.#onClose);
    this.followPause();
    // These may have happened before anyone listened.
    if (socket.destroyed) queueMicrotask(() => this.#onClose(socket.errored ?? undefined));
    else if (socket.readableEnded) queueMicrotask(this.#onEnd);
  }

  /** @internal */
  protected override followPause(): void {
    if (this.listener === undefined) return;
    if (this.isPaused) this.stream.pause();
    else this.stream.resume();
  }

  /** @internal */
  protected override writeOut(output: string | readonly (Uint8Array | string)[]): boolean {
    const socket = this.stream;
    if (typeof output === 'string') return socket.write(output, 'latin1');
    let hasRoom = true;
    socket.cork();
    for (const piece of output) hasRoom = socket.write(piece, 'latin1');
    socket.uncork();
    // Node says no to a long write even if the system has taken all of it.
    return hasRoom || (socket.writableLength === 0 && socket.writable);
  }

  #subscribe(method: 'on' | 'off'): void {
    this.stream[method]('data', this.#onData);
    this.stream[method]('end', this.#onEnd);
    this.stream[method]('drain', this.#onDrain);
    this.stream[method]('close', this.#onClose);
  }

  /** Node closes a socket when a write fails, and with it what the peer sent and was not yet read. */
  #catchWriteErrors(): void {
    const socket = this.stream;
    const { _write: write, _writev: writeMany } = socket;
    socket._write = (piece, encoding, callback) => {
      this.#afterWrite = callback;
      write.call(socket, piece, encoding, this.#onWritten);
    };
    if (!writeMany) return;
    socket._writev = (pieces, callback) => {
      this.#afterWrite = callback;
      writeMany.call(socket, pieces, this.#onWritten);
    };
  }

  readonly #onWritten: WriteCallback = (error) => {
    if (!error || this.listener === undefined) {
      this.#afterWrite?.(error);
      return;
    }
    this.noteWriteError(error);
    if (this.stream.readableEnded) queueMicrotask(this.#judgeEnd);
  };

  readonly #onData = (bytes: Uint8Array, isReused = false): boolean => {
    const { length } = bytes;
    offer(isReused || length < LARGE ? undefined : bytes.buffer);
    this.noteData(bytes);
    return withdraw() === length;
  };

  readonly #onDrain = (): void => this.noteDrain();

  /** libuv reports a reset right behind the last bytes as an end. Only a write, even of nothing, tells. */
  readonly #onEnd = (): void => {
    const socket = this.stream;
    if (this.writeFailure || !socket.writable) this.#judgeEnd();
    else if ('encrypted' in socket) this.#judgeTlsEnd();
    else if (socket.writableLength > 0) setImmediate(this.#judgeEnd);
    else socket.write('', 'latin1', this.#judgeEnd);
  };

  readonly #judgeEnd = (): void => {
    if (this.hasEnded) return;
    const error = this.writeFailure?.error as NodeJS.ErrnoException | undefined;
    // EPIPE says that the peer had ended in good order before it refused our bytes.
    if (error?.code === 'ECONNRESET') this.noteLoss(error);
    else this.noteEnd();
  };

  /** Node's TLS hides the failure of an empty write. But a TCP socket that was reset has no peer. */
  #judgeTlsEnd(): void {
    const socket = this.stream;
    // Node remembers the peer once it has been asked for, and has no public way to ask again.
    const { _peername: known } = socket as { _peername?: unknown };
    Object.assign(socket, { _peername: undefined });
    const isConnected = socket.localPort === undefined || socket.remotePort !== undefined;
    if (known) Object.assign(socket, { _peername: known });
    if (isConnected) this.noteEnd();
    else this.noteLoss(Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' }));
  }

  readonly #onClose = (error: unknown): void => {
    const socket = this.stream;
    if (this.listener === undefined) return;
    socket.off('data', this.#onData);
    // A socket that is destroyed no longer flows, but still gives what it holds.
    while (this.listener && socket.readableLength > 0) {
      const bytes: Uint8Array | null = socket.read();
      if (bytes === null) break;
      this.noteData(bytes);
    }
    this.noteLoss(typeof error === 'boolean' ? undefined : error);
  };
}
