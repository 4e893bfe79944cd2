// Shared with the other h1kit packages. Outside the compatibility promise.

export { unbracketHost as unbracket } from '@x/uri';
export { type ProxyEndpoint, readProxyUrl, speaksHttp } from './choose/proxy-url.js';
