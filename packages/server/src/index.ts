export { HttpError } from '@x/headers';
export { acceptWebSocket, type Head } from '@x/server-head';
export type { IncomingBody, OutgoingBody, StreamPair } from '@x/transport';
export type {
  Answer,
  FetchHandler,
  Handler,
  InterimResponse,
  RelayedResponse,
  ServerRequest,
  ServerResponse,
  TakeOver,
} from './handler.js';
export { type ServeConnectionOptions, serveConnection } from './serve-connection.js';
export type { ServerOptions, ServerTimeouts } from './settings.js';
