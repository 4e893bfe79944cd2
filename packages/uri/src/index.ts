export { bracketHost, type HostPort, parseHostPort, unbracketHost } from './host-port.js';
export { parseIpAddress } from './ip-address.js';
export {
  percentDecode,
  percentDecodeBytes,
  percentEncode,
  type UriComponent,
} from './percent-encoding.js';
export { parseRequestTarget, type RequestTarget, targetToUri } from './request-target.js';
export { Uri, type UriParts } from './uri.js';
export { UriError, type UriErrorCode } from './uri-error.js';
