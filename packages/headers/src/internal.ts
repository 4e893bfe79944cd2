import type { MessageHeaders } from './fields/message-headers.js';

export * from './bytes.js';
export * from './index.js';
export * from './options.js';
export * from './scanner.js';
export { assertBytes, NO_BYTES } from './text/arrays.js';
export { quote } from './text/quote.js';
export { CR, isToken, LF, QUOTED_STRING, TOKEN } from './text/syntax.js';
export const headersInternals = {
  appendParsed: (headers: MessageHeaders, fields: MessageHeaders): void =>
    headers.appendAll(fields),
};
