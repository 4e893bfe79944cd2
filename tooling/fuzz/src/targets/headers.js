// MessageHeaders and HeadersParser.
import { HeadersParser, HttpError, MessageHeaders } from '@x/headers';
import { sectionInput } from '../inputs/wire-input.js';
import { errors, limits, tolerance, tolerated } from '../oracles/errors.js';
import { history, scanners, splitting } from '../oracles/sameness.js';
import { outcomeOf } from '../outcome.js';
import { checkEqual } from '../violation.js';
import { toBytes, toWire, whole } from '../wire.js';
import { parsePieces } from './whole.js';

/** @import { Tolerance } from '@x/headers' */
/** @import { Oracle, Target, WireInput } from '../types.js' */

/** @typedef {{ isComplete: boolean, end: number, headers: MessageHeaders }} Section */

/**
 * @typedef {object} View
 * @property {string[][]} fields
 * @property {string[][]} bytes The fields as the view's bytes spell them.
 * @property {HeadersParser['bodyLength']} bodyLength
 * @property {readonly Tolerance[]} tolerated
 * @property {number} end
 */

const FRAMING_CODES = ['InvalidContentLength', 'InvalidTransferEncoding', 'AmbiguousBodyLength'];
const FIELD_LINE = /^([!#$%&'*+.^`|~\w-]+):([\t -~\x80-\xff]*)$/;

/**
 * Drops the spaces and tabs around a value.
 * @param {string} text
 */
export function trimBlanks(text) {
  return text.replace(/^[ \t]+|[ \t]+$/g, '');
}

/**
 * With no tolerance, exactly the grammar of RFC 9112, section 5, is accepted.
 * @type {Oracle<WireInput, Section>}
 */
function grammar(_target, { wire, options }, { value, error }) {
  if (options.tolerate?.length || error?.status === 431) return false;
  const end = `\r\n${wire}`.indexOf('\r\n\r\n') + 2;
  const lines = wire.slice(0, end).split('\r\n').slice(0, -2);
  const fields = lines.map((line) => FIELD_LINE.exec(line)).filter((field) => field !== null);
  const expected =
    end >= 2 && fields.length === lines.length
      ? [fields.map(([, name, text]) => [name, trimBlanks(text)]), end]
      : undefined;
  const got = value.isComplete ? [value.headers, value.end] : undefined;
  checkEqual(got, expected, 'the grammar says otherwise');
  return true;
}

/**
 * The target for `MessageHeaders.parse`.
 * @type {Target<WireInput, Section>}
 */
export const messageHeaders = {
  name: 'message-headers',
  weight: 8,
  errorType: HttpError,
  generate: sectionInput,
  read({ wire, options }, pieces = whole(wire)) {
    const headers = new MessageHeaders(undefined, options);
    return outcomeOf(
      (value) => Object.assign(value, parsePieces(headers, pieces), { headers }),
      () => headers.parse('\r\n'),
    );
  },
  oracles: [errors, splitting, history, scanners, tolerance, limits, grammar],
};

/**
 * A view holds the fields that `MessageHeaders` reads, and its bytes spell them.
 * @type {Oracle<WireInput, View>}
 */
function views(_target, input, { value, error }) {
  if (FRAMING_CODES.includes(error?.code ?? '')) return false;
  const list = messageHeaders.read(input);
  if (!list.value.isComplete) {
    checkEqual(error?.code, list.error?.code ?? 'Incomplete', 'MessageHeaders has another error');
    return true;
  }
  const got = [value.fields, value.end];
  checkEqual(got, [list.value.headers, list.value.end], 'MessageHeaders has other fields');
  /** @param {string} text */
  const unfold = (text) => text.split(/\r?\n/).map(trimBlanks).filter(Boolean).join(' ');
  const spelled = value.bytes?.map(([name, text]) => [
    name,
    text.includes('\n') ? unfold(text) : text,
  ]);
  checkEqual(spelled, value.fields, 'a view points at other bytes');
  const trusted = HeadersParser.parse(toBytes(input.wire), input.options);
  checkEqual(trusted.bodyLength, value.bodyLength, '`parse` frames the body otherwise');
  return true;
}

/**
 * The target for `HeadersParser`, which takes no pieces.
 * @type {Target<WireInput, View>}
 */
export const headersParser = {
  name: 'headers-parser',
  weight: 4,
  errorType: HttpError,
  generate: sectionInput,
  read: ({ wire, options }, pieces = whole(wire)) =>
    outcomeOf((value) => {
      for (const bytes of pieces) {
        const view = HeadersParser.parseWithLimits(bytes, options.limits, options);
        const fields = [...view];
        value.fields = fields.map((field) => [field.name, field.value]);
        value.bytes = fields.map((field) => [toWire(field.nameBytes), toWire(field.valueBytes)]);
        value.bodyLength = view.bodyLength;
        value.tolerated = view.tolerated;
        value.end = view.bytesConsumed;
      }
    }),
  oracles: [errors, history, scanners, tolerance, tolerated, views],
};
