import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
export const ours = require('@x/parser-compat').HTTPParser;
export const theirs = copyOfTheirs();

/** Once any of its parsers has a callback set by name, the others of that copy misread CONNECT. */
export function copyOfTheirs() {
  const { HTTPParser } = require('http-parser-js');
  delete require.cache[require.resolve('http-parser-js')];
  return HTTPParser;
}

export const wire = (text: string) => Buffer.from(text, 'latin1');
export const typeOf = (text: string) => (/^\s*(HTTP|ICY)/.test(text) ? 'RESPONSE' : 'REQUEST');

/** Whole, a byte at a time, and cut in two: everywhere, or at 16 places if it is long. */
export function* splits(text: string) {
  const bytes = wire(text);
  yield [bytes];
  if (bytes.length < 5000) yield Array.from(bytes, (_, at) => bytes.subarray(at, at + 1));
  const step = bytes.length < 200 ? 1 : Math.ceil(bytes.length / 16);
  for (let at = 1; at < bytes.length; at += step) yield [bytes.subarray(0, at), bytes.subarray(at)];
}

/** All that a parser says and returns, until it fails, stops or has been finished. */
export function transcript(HTTPParser, type, pieces, { choice = 0, prepare = (_) => {} } = {}) {
  const log = [];
  const parser = new HTTPParser(type);
  parser[HTTPParser.kOnHeadersComplete] = (info) => {
    log.push(['head', structuredClone(info)]);
    return choice;
  };
  parser[HTTPParser.kOnBody] = (chunk, offset, length) =>
    log.push(['body', chunk.toString('latin1'), offset, length]);
  parser[HTTPParser.kOnHeaders] = (...values) => log.push(['trailers', ...values]);
  parser[HTTPParser.kOnMessageComplete] = (...values) => log.push(['end', ...values]);
  prepare(parser);
  const describe = (result) => (result?.message ? ['error', result.message, result.code] : result);
  for (const piece of pieces) {
    const result = parser.execute(piece);
    log.push(describe(result));
    if (result !== piece.length) break;
  }
  log.push(describe(parser.finish()));
  return log;
}

/** What was read, with nothing that depends on the pieces. */
export function summary(log) {
  const of = (kind) => log.filter((entry) => entry?.[0] === kind);
  return {
    heads: of('head').map(([, info]) => info),
    body: of('body').reduce((text, [, part]) => text + part, ''),
    trailers: of('trailers').flatMap(([, fields]) => fields),
    ends: of('end').length,
    error: of('error').map(([, message, code]) => code ?? message)[0],
  };
}

/** What we read from a text. */
export const read = (text: string, options?) =>
  summary(transcript(ours, typeOf(text), [wire(text)], options));
