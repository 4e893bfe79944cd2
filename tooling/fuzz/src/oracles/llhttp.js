import { readWithLlhttp } from '../llhttp.js';
import { checkEqual } from '../violation.js';

/** @import { Message, Stream } from '../targets/streaming.js' */
/** @import { Oracle, WireInput } from '../types.js' */

/**
 * Where llhttp departs from the RFCs on a message that both accept; each is a row of
 * docs/differences.md. Such a head is not skipped, but respelled at the same length and with the
 * same meaning, so that the rest of the message is still compared.
 * @type {Record<string, (head: string) => string>}
 */
export const RESPELLINGS = {
  'Tab after `chunked`': (head) =>
    head.replace(
      /(\ntransfer-encoding:.*chunked)( *\t[ \t]*)/gi,
      (_all, field, blanks) => field + ' '.repeat(blanks.length),
    ),
  'Comma after `chunked`': (head) =>
    head
      .replace(
        /(\ntransfer-encoding:.*chunked)([ \t]*,[ \t,]*)(?=\r?\n)/gi,
        (_all, field, commas) => field + ' '.repeat(commas.length),
      )
      // The comma may be a later field's whole value. That field gets another name.
      .replace(
        /(?<=\ntransfer-encoding:.*chunked[\s\S]*\n)t(?=ransfer-encoding:[ \t]*,[ \t,]*\r?\n)/gi,
        'X',
      ),
  'Two CRs in a status line': (head) =>
    head.replace(/^[\r\n]*HTTP[^\n]*/, (line) => line.replace(/(?<=HTTP.*)\r(?!$)/gs, ' ')),
  'Status 104 to 199 with a length': (head) =>
    head.replace(/^([\r\n]*HTTP\/\d\.\d )1(?!0[0-3])\d\d/, '$1103'),
};

/**
 * Made lenient about line ends, llhttp takes a blank line of LF alone
 * for the first half of one. It is left strict for such a message.
 * @param {Message} message
 * @param {string} wire
 */
function leniencyFor({ tolerated, headEnd, end = 0, bodyLength }, wire) {
  if (tolerated.length === 0) return tolerated;
  const blankLineEnds = bodyLength.kind === 'chunked' ? [headEnd, end] : [headEnd];
  const isFit = blankLineEnds.every((at) => wire[at - 2] === '\r');
  return isFit ? tolerated : [];
}

/**
 * Where llhttp and we both accept a message, it has the same end and the same body.
 * @type {Oracle<WireInput, Stream>}
 */
export function llhttp(target, { wire, options }, { value }) {
  // llhttp takes the start line of RTSP, but frames its responses as those of HTTP.
  if (options.protocol === 'RTSP' && target.kind === 'response') return false;
  let start = 0;
  let hasJudged = false;
  for (const message of value.messages ?? []) {
    if (message.end === undefined) break;
    let head = wire.slice(start, message.headEnd);
    for (const respell of Object.values(RESPELLINGS)) head = respell(head);
    const rest = head + wire.slice(message.headEnd);
    const end = message.end - start;
    const theirs = readWithLlhttp(
      target.kind,
      rest,
      [end - 1, end],
      options.requestMethod,
      leniencyFor(message, wire),
    );
    start = message.end;
    if (theirs.refusal) continue;
    checkEqual({ body: message.body, end }, theirs, 'llhttp frames the message otherwise');
    hasJudged = true;
  }
  return hasJudged;
}
