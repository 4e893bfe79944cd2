import { isStartLine } from '../../engine/start-lines.js';
import { isText } from '../../engine/text.js';
import type { Wrapper } from '../../format.js';
import { rewriteLines, withoutMark } from '../lines.js';

/** ECMA-48: a control sequence, an operating system command such as a link, or a choice of font. */
const ESCAPE = /\x1b(?:\[[0-?]{0,64}[ -/]{0,4}[@-~]|\][^\x07\x1b]{0,4096}(?:\x07|\x1b\\)|\([0B])/g;
/** A tool colours from the start of a line or a prefix. Elsewhere in a head, an escape is the sender's. */
const COLOURED_LINE = /^(?:[<>*] )?\x1b[[\]]/m;
const SCRIPT = /^Script (?:started|done) on /;

/** What a terminal was sent: text with colour codes, or the record that `script` makes. */
export const colour: Wrapper = {
  title: "a terminal's output, with colour codes",
  recognize(start) {
    const text = withoutMark(start).trimStart();
    const head = text.slice(0, /\n\r*\n/.exec(text)?.index);
    const plain = head.replace(ESCAPE, '');
    if (!isText(plain)) return false;
    const mayBeWire = isStartLine(withoutMark(start).split('\n', 1)[0]) && !/^\s/.test(start);
    return SCRIPT.test(head) || (plain !== head && (!mayBeWire || COLOURED_LINE.test(head)));
  },
  unwrap(pieces, out) {
    out.fileWarnings.push('colourCodes');
    let isTerminal = false;
    return rewriteLines(pieces, out, ({ text, end, number }) => {
      if (SCRIPT.test(text) && (number === 1 || isTerminal)) {
        isTerminal = true;
        return number === 1 ? '\r\n' : '';
      }
      const plain = text.replace(ESCAPE, '');
      // A terminal's driver puts a CR before each LF, so an LF alone is one that `script` added.
      isTerminal ||= end === '\r\n' && /HTTP\/[^\r]*\r$/.test(plain.slice(0, 256));
      return plain + (isTerminal ? end.slice(1) : end);
    });
  },
};
