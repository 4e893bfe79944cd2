// What is written, given hostile strings.
import { HttpError } from '@x/message';
import { ConnectHandshake, ProxyError } from '@x/proxy';
import { messageParts, tunnelParts } from '../inputs/hostile-parts.js';
import { readWithLlhttp } from '../llhttp.js';
import { errors } from '../oracles/errors.js';
import { factsOf, outcomeOf } from '../outcome.js';
import { check, checkEqual } from '../violation.js';
import { toBytes, toWire } from '../wire.js';
import { trimBlanks } from './headers.js';
import { readStream, startLineOf } from './streaming.js';
import { MESSAGE_CLASSES } from './whole.js';

/** @import { HttpVersion, ResponseParserOptions, Tolerance } from '@x/message' */
/** @import { Field, MessageParts } from '../inputs/hostile-parts.js' */
/** @import { Kind, Oracle, Target } from '../types.js' */

/** @typedef {{ output: string }} Written */
/** @typedef {ReturnType<typeof tunnelParts>} TunnelParts */

/** @type {(fields: readonly Field[]) => [string, string][]} */
const asGiven = (fields) => fields.map(({ name, value }) => [name, value]);
/** @type {typeof asGiven} */
const asSent = (fields) => fields.map(({ name, value }) => [name, trimBlanks(value)]);

/**
 * @param {Kind | undefined} kind
 * @param {string} wire
 * @param {ResponseParserOptions} options
 */
function readOnlyMessage(kind, wire, options) {
  const { value, error } = readStream(kind, { wire, options });
  const { messages = [] } = value;
  check(!error, 'the output is refused', { wire, error: factsOf(error) });
  const ends = messages.map((message) => message.end);
  checkEqual(ends, [wire.length], 'the output is not exactly one message');
  return messages[0];
}

/**
 * The output parses back as exactly one equal message, with no tolerance it did not ask for.
 * @type {Oracle<MessageParts, Written>}
 */
function roundTrip({ kind }, input, { value: { output } }) {
  if (output === undefined) return false;
  const { lineLimit = Infinity, requestMethod } = input.options;
  /** @type {Tolerance[]} */
  const tolerate = lineLimit === Infinity ? ['utf8Target'] : ['utf8Target', 'obsFold'];
  const message = readOnlyMessage(kind, output, { tolerate, requestMethod });
  const headers = asSent(input.headers);
  const isFramed = headers.some(([name]) => /^(?:content-length|transfer-encoding)$/i.test(name));
  if (!isFramed && input.body) headers.push(['Content-Length', String(input.body.length)]);
  const line = startLineOf({ ...input, rawTarget: input.target });
  checkEqual(
    [message.line, message.headers, message.body, message.trailers],
    [line, headers, input.body, asSent(input.trailers)],
    'the output is another message',
  );
  const fieldLines = output.slice(0, message.headEnd).split('\r\n').slice(1, -2);
  check(!fieldLines.some((text) => text.length + 2 > lineLimit), 'a line is too long', output);
  return true;
}

/**
 * If llhttp accepts the output, it finds the same body and the same end.
 * @type {Oracle<MessageParts, Written>}
 */
function llhttpReadsOutput({ kind }, { body, options }, { value: { output } }) {
  if (output === undefined) return false;
  const end = output.length;
  const theirs = readWithLlhttp(kind, output, [end - 1], options.requestMethod);
  if (theirs.refusal) return false;
  checkEqual(theirs, { body, end }, 'llhttp frames the output otherwise');
  return true;
}

/**
 * The target for `generate` on a request or a response.
 * @param {Kind} kind
 * @returns {Target<MessageParts, Written>}
 */
export function generateTarget(kind) {
  return {
    name: `generate-${kind}`,
    kind,
    weight: 5,
    errorType: HttpError,
    generate: (random) => messageParts(random, kind),
    read: ({ headers, body, trailers, options, ...line }) =>
      outcomeOf((value) => {
        const message = new MESSAGE_CLASSES[kind]({
          ...line,
          // Callers without a type checker can pass any string.
          version: /** @type {HttpVersion} */ (line.version),
          requestMethod: options.requestMethod,
          headers: asGiven(headers),
          body: toBytes(body),
          trailers: asGiven(trailers),
        });
        value.output = toWire(message.generate(options));
      }),
    oracles: [errors, roundTrip, llhttpReadsOutput],
  };
}

/**
 * The output is one CONNECT with the given port, fields and credentials, and nothing else.
 * @type {Oracle<TunnelParts, Written>}
 */
function connectRequest(_target, { port, headers, options: { auth } }, { value: { output } }) {
  if (output === undefined) return false;
  const message = readOnlyMessage('request', output, { tolerate: [] });
  const [, method, target] = message.line.map(String);
  check(method === 'CONNECT' && target.endsWith(`:${port}`), 'a wrong request line', output);
  const expected = asSent(headers);
  if (!expected.some(([name]) => /^host$/i.test(name))) expected.unshift(['Host', target]);
  if (auth) {
    const token = Buffer.from(`${auth.username}:${auth.password}`).toString('base64');
    expected.push(['Proxy-Authorization', `Basic ${token}`]);
  }
  checkEqual(message.headers, expected, 'the output has other fields');
  return true;
}

/**
 * The target for the request of a `ConnectHandshake`.
 * @type {Target<TunnelParts, Written>}
 */
export const generateConnect = {
  name: 'generate-connect',
  weight: 2,
  errorType: ProxyError,
  generate: tunnelParts,
  read: ({ host, port, headers, options }) =>
    outcomeOf((value) => {
      const handshake = new ConnectHandshake({ host, port, headers: asGiven(headers), ...options });
      value.output = toWire(handshake.request());
    }),
  oracles: [errors, connectRequest],
};
