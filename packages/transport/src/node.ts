export { type DialOptions, dial, startTls, type TlsOptions } from './node/dial.js';
export { SocketTransport, type SocketTransportOptions } from './node/socket-transport.js';
