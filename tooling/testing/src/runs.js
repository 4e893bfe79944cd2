/**
 * How many random cases a test tries: `quick` in `npm test`, and `long` in `npm run test:long`,
 * which sets `H1KIT_LONG=1`. A larger value multiplies `long`.
 * @param {number} quick
 * @param {number} long
 */
export function runs(quick, long) {
  const factor = Number(process.env.H1KIT_LONG || 0);
  if (!(factor >= 0)) throw new RangeError(`H1KIT_LONG is not a number: ${process.env.H1KIT_LONG}`);
  return factor === 0 ? quick : Math.ceil(long * factor);
}
