export type { TlsOptions } from '@x/transport/node';
export type { ProxyConnectEvent } from './choose/options.js';
export { ProxyAgent, type ProxyAgentOptions } from './node/agent/proxy-agent.js';
export { type ConnectOptions, connect } from './node/connect.js';
export { type Connector, createConnector } from './node/connector.js';
export type { TunnelSocket } from './node/network.js';
export type { RoutingOptions, SocketOptions } from './node/options.js';
export { createRouter, type SocketRouterOptions } from './node/socket-router.js';
