export * from './common.js';
export { createDispatcher } from './node/dispatcher/dispatcher.js';
export type { DispatcherOptions } from './node/dispatcher/options.js';
export type { Dispatcher } from './node/dispatcher/types.js';
export { createClient, type NodeClientOptions } from './node/socket-client.js';
