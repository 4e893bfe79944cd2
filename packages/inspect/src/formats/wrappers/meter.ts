// curl draws its meter on standard error. With 2>&1 each row lands anywhere, even inside a body.
import type { Wrapper } from '../../format.js';
import { leadingLines, rewriteLines } from '../lines.js';

const TITLES = / {2}% Total +% Received % Xferd .*Current$|^ {20,}Dload +Upload .*Speed$/;
const CELL = '[ \\d.:kMGTPEdhm-]';
/** Its width, which differs between versions, is that of every row. */
const FIRST_ROW = /^\r? {2}0[ 0:-]{60,80} 0/;
/** A paste from a terminal has only the last row, with no CR before it. */
const PASTED_ROW = new RegExp(`^[ \\d]{2}\\d ${CELL}{66,78}$`);
/** The bar of `curl -#`. */
const BAR = /\r[# ]{20,300} +\d{1,3}[.,]\d%|\r[ #=O-]{20,300}(?=\r|$)/g;
const USUAL_WIDTH = 78;

/** Any output of curl with its progress meter mixed in. */
export const meter: Wrapper = {
  title: 'output of curl with its progress meter',
  recognize: (start) =>
    leadingLines(start).some((line) => TITLES.test(line) || line.search(BAR) === 0),
  unwrap(pieces, out) {
    out.fileWarnings.push('progressMeter');
    let row: RegExp | undefined;
    let kept = 0;
    return rewriteLines(pieces, out, ({ text, end }) => {
      const width = FIRST_ROW.exec(text)?.[0].replace('\r', '').length;
      if (width !== undefined) row ??= rowOf(width);
      let endsInMeter = TITLES.test(text) || PASTED_ROW.test(text);
      let rest = endsInMeter ? text.replace(TITLES, '').replace(PASTED_ROW, '') : text;
      for (const pattern of [row ?? USUAL_ROW, BAR]) {
        rest = rest.replace(pattern, (found: string, at: number, whole: string) => {
          // Only the last row of a transfer is followed by a line end of its own.
          endsInMeter ||=
            at + found.length === whole.length && !/^\r ?[1-9]\d? |^\r {2}[1-9]/.test(found);
          return '';
        });
      }
      if (end === '') return rest;
      if (endsInMeter) out.removeLineEnd(kept);
      else kept++;
      return endsInMeter ? rest : rest + end;
    });
  },
};

const USUAL_ROW = rowOf(USUAL_WIDTH);

function rowOf(width: number): RegExp {
  return new RegExp(`(?:\\r|^)[ \\d]{2}\\d ${CELL}{${width - 5}}[\\dkMGTPE]`, 'g');
}
