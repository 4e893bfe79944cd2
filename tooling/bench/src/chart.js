import { times } from './tables.js';

/** @import { Comparison } from './rows.js' */

const LABEL_WIDTH = 530;
const BAR_WIDTH = 300;
const ROW_HEIGHT = 22;
const TOP = 44;
/** Bars stop at this ratio, so that one outlier does not flatten the rest. */
const LONGEST = 8;

/** @param {string} text */
const plain = (text) => text.replaceAll('`', '').replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/**
 * A bar for each ratio, with a tick at its target, as SVG.
 * @param {readonly Comparison[]} rows
 */
export function chartOf(rows) {
  /** @param {number} ratio */
  const x = (ratio) => (LABEL_WIDTH + Math.min(ratio / LONGEST, 1) * BAR_WIDTH).toFixed(1);
  const width = LABEL_WIDTH + BAR_WIDTH + 70;
  const height = TOP + rows.length * ROW_HEIGHT + 10;
  const bars = rows.map(({ work, peer, ratio, target }, index) => {
    const y = TOP + index * ROW_HEIGHT;
    const colour = ratio < target ? '#d9822b' : '#2b7bb9';
    return `<text x="${LABEL_WIDTH - 8}" y="${y + 12}" text-anchor="end">${plain(`${work} / ${peer}`)}</text>
<path d="M${LABEL_WIDTH} ${y + 8}H${x(ratio)}" stroke="${colour}" stroke-width="14"/>
<path d="M${x(target)} ${y - 1}v18" stroke="#111" stroke-width="2"/>
<text x="${x(Math.max(ratio, target))}" dx="6" y="${y + 12}">${times(ratio)}</text>`;
  });
  const title = `Times as fast as the peer, drawn up to ${LONGEST}x. A tick is the target; an orange bar misses it.`;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" role="img" font-family="sans-serif" font-size="12">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="${width / 2}" y="24" text-anchor="middle" font-size="14">${title}</text>
${bars.join('\n')}
</svg>
`;
}
