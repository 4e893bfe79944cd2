// What @x/server and @x/client both need to drive a connection. Outside the compatibility promise.
export { toPiece } from '@x/message/writer';
export { Deadline, resolveTimeouts, withinDeadline } from './driver/deadline.js';
export { BodyQueue, type IncomingBody, toReadableStream } from './driver/incoming-body.js';
export {
  BodySource,
  isWhole,
  type OutgoingBody,
  type Piece,
  SLICE_SIZE,
} from './driver/outgoing-body.js';
export { SocketTransport } from './driver/socket-transport.js';
export { type StreamPair, StreamTransport } from './driver/stream-transport.js';
export { Transport, type TransportListener } from './driver/transport.js';
