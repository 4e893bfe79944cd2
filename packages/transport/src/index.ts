export { BodyQueue, type IncomingBody, type ReadOptions } from './body/body-queue.js';
export { BodySource, type OutgoingBody, type Piece } from './body/body-source.js';
export { captureContext, type InContext } from './context.js';
export { type StreamPair, StreamTransport } from './stream-transport.js';
export { watchAbort } from './time/abort-watch.js';
export { Deadline } from './time/deadline.js';
export {
  closeWithin,
  type DeadlineOptions,
  resolveTimeouts,
  withDeadline,
} from './time/timeouts.js';
export type { Transport, TransportListener } from './transport.js';
