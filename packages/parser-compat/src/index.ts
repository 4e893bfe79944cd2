export { HTTPParser } from './http-parser.js';
export { methods } from './methods.js';
export type {
  HeaderInfo,
  HeaderObject,
  HTTPParserConstructor,
  HTTPParserJS,
  OnBodyParser,
  OnHeadersCompleteParser,
  OnHeadersParser,
  ParserType,
  RequestMethod,
} from './types.js';
