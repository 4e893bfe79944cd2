export * from './common.js';
export type { Endpoint } from './pool/route.js';
export { type ClientOptions, createClient } from './stream-client.js';
