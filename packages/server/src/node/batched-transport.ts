// A write wakes the client, and leaves the processor's caches cold. So a busy server answers more
// requests if it answers every socket that is ready, and then writes them all.
import type { Socket } from 'node:net';
import { SocketTransport } from '@x/transport/node';

/** Once handlers have run for this many milliseconds, their answers go out. */
const MAX_HOLD = 1;
/** After a batch of one, this many writes do not wait, since nobody is likely to join them. */
const LONE_WRITES = 32;

const REUSING = { reusesBuffer: true } as const;

let batch: BatchedTransport[] = [];
let due = 0;
let loneWrites = 0;

/** A socket whose short answers wait until the event loop has polled the others. */
export class BatchedTransport extends SocketTransport {
  /** Hears that a write that was put off has backed the socket up. */
  onBackedUp: (() => void) | undefined;
  #isInBatch = false;

  constructor(socket: Socket) {
    super(socket, REUSING);
  }

  static #writeBatch(): void {
    const transports = batch;
    batch = [];
    if (transports.length === 1) loneWrites = LONE_WRITES;
    for (const transport of transports) {
      transport.#isInBatch = false;
      transport.flush();
      if (transport.isBackedUp) transport.onBackedUp?.();
    }
  }

  protected override putOffFlush(): boolean {
    if (loneWrites > 0) {
      loneWrites--;
      return false;
    }
    const now = performance.now();
    if (batch.length === 0) {
      due = now + MAX_HOLD;
      setImmediate(BatchedTransport.#writeBatch);
    } else if (now > due) {
      for (const transport of batch) transport.flush();
      due = performance.now() + MAX_HOLD;
    }
    if (!this.#isInBatch) batch.push(this);
    this.#isInBatch = true;
    return true;
  }
}
