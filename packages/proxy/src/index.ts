export { HttpError } from '@x/message';
export type { AuthChallenge } from './auth/challenges.js';
export { basicCredentials, type ProxyCredentials } from './auth/credentials.js';
export type { ProxyAuthOptions, ProxyChallenge, ProxyLogin } from './auth/login.js';
export type { ProxyChoice, ProxyOptions, ProxyParts, ProxyResolver } from './choose/options.js';
export { type ProxyEnvironment, proxyFor } from './choose/proxy-for.js';
export {
  ConnectHandshake,
  type ConnectHandshakeOptions,
  type ConnectResult,
} from './handshake/connect-handshake.js';
export { Socks4Handshake } from './handshake/socks4-handshake.js';
export {
  Socks5Handshake,
  type Socks5HandshakeOptions,
  type Socks5Result,
} from './handshake/socks5-handshake.js';
export {
  type ProxyAttempt,
  ProxyError,
  type ProxyErrorCode,
  type ProxyErrorOptions,
} from './proxy-error.js';
export {
  type OpenTunnelOptions,
  openTunnel,
  type Tunnel,
  type TunnelOptions,
} from './route/open-tunnel.js';
export type { Route, RouteConnection, Router, RouterOptions } from './route/router.js';
export {
  createRouter,
  type StreamEndpoint,
  type StreamRouterOptions,
} from './route/stream-router.js';
export type { StreamPair } from './route/stream-wire.js';
export type { HandshakeBytes } from './route/tunnel.js';
