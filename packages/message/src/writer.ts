export { type Sink, toPiece } from './generate/body-writer.js';
export {
  MessageWriter,
  type OutgoingRequestHead,
  type OutgoingResponseHead,
} from './generate/message-writer.js';
