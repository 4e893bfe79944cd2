import { isStartLine } from '../../engine/start-lines.js';
import type { Wrapper } from '../../format.js';
import { rewriteLines, withoutMark } from '../lines.js';

/** The first two lines, with one indent. Two spaces before a status line are wget's. */
const INDENTED = /^(?:\r?\n)*(?! {2}HTTP\/)([ \t]{1,16})(\S[^\n]*)\n\1[<>*:]? ?[\w-]+(?::| \S)/;

/** Text that is indented as a whole, as in Markdown or a ticket. */
export const indent: Wrapper = {
  title: 'indented text',
  recognize(start) {
    const first = INDENTED.exec(withoutMark(start))?.[2];
    return first !== undefined && (isStartLine(first) || /^(?:[<>*] |:[a-z]+:)/.test(first));
  },
  unwrap(pieces, out) {
    out.fileWarnings.push('indented');
    let margin: string | undefined;
    return rewriteLines(pieces, out, ({ text, end }) => {
      if (text !== '') margin ??= /^[ \t]*/.exec(text)?.[0];
      return (
        (margin !== undefined && text.startsWith(margin) ? text.slice(margin.length) : text) + end
      );
    });
  },
};
