// What both entries export.

export { HttpError } from '@x/headers';
export { ProxyError } from '@x/proxy';
export type { IncomingBody, OutgoingBody, StreamPair } from '@x/transport';
export type { Client } from './client.js';
export { ClientError, type ClientErrorCode } from './client-error.js';
export { resolveLocation } from './http-url.js';
export type { ClientResponse, RequestOptions } from './request/request-options.js';
export type { ClientTimeouts, WireBytes } from './settings.js';
