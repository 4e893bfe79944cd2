export { FieldReader } from './read/field-reader.js';
export type { FieldSection } from './read/field-section.js';
export { ParseContext, type ParserDefaults } from './read/parse-context.js';
export { type Line, ReceiveBuffer } from './read/receive-buffer.js';
export { type Framing, type FramingField, readFraming } from './rules/framing.js';
// Every reader needs these too, and each entry that it imports is one more file to load.
export { quote } from './text/quote.js';
export { QUOTED_STRING, TOKEN } from './text/syntax.js';
