import { Deadline, type Transport } from '@x/transport';

/** How long input is read and dropped after the last response has gone out. */
const LINGER = 2000;

/** How a connection is closed. */
export interface CloseOptions {
  /** Whether the client may still be sending. */
  readonly lingers: boolean;
  /** Whether the last response is not whole. */
  readonly isFailure: boolean;
  readonly writeTimeout: number;
  readonly onClosed: () => void;
}

/**
 * Closes in stages (RFC 9112, section 9.6). Closing a socket that has unread input resets it, and
 * the reset can wipe the last response from the client's buffer before the client reads it.
 */
export function closeGently(transport: Transport<unknown>, options: CloseOptions): void {
  let { lingers } = options;
  transport.flush();
  if (!lingers && !options.isFailure && !transport.hasUnwritten) {
    transport.destroy();
    options.onClosed();
    return;
  }
  let isFlushed = false;
  let isClosed = false;
  const close = (): void => {
    if (isClosed) return;
    isClosed = true;
    deadline.clear();
    transport.destroy(!isFlushed || options.isFailure);
    options.onClosed();
  };
  const deadline = new Deadline(close);
  transport.listen({
    onData() {},
    onDrain() {},
    onClose: close,
    onEnd() {
      lingers = false;
      if (isFlushed) close();
    },
  });
  transport.setPaused(false);
  deadline.set(options.writeTimeout);
  transport.end(() => {
    isFlushed = true;
    if (lingers && !isClosed) deadline.set(LINGER);
    else close();
  }, options.isFailure);
}
