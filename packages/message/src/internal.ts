export { ByteBuffer as BodyBuffer } from '@x/headers/bytes';
export { hasZlibHeader } from './content/signatures.js';
export * from './fetch.js';
export { checkMethod } from './generate/start-lines.js';
export * from './index.js';
export { RESPONSE_TOLERANCES } from './parse/response-parser.js';
export * from './rules.js';
export { NON_ASCII } from './utf8.js';
