export { HttpError } from '@x/headers';
export type { OutgoingRequestHead, OutgoingResponseHead, Sink } from '@x/message/writer';
export { ClientConnection, type ClientEvent, type RequestOpening } from './client-connection.js';
export type { InterimEvent, OutgoingBodyEvent } from './events.js';
export { type ResponseOpening, ServerConnection } from './server-connection.js';
export { ConnectionError, type State } from './states.js';
