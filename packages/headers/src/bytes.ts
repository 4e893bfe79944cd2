export { concatBytes, toBytes } from './text/arrays.js';
export { ByteBuffer } from './text/byte-buffer.js';
export { decodeLatin1, encodeLatin1, encodeLatin1Into } from './text/latin1.js';
