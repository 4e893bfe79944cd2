/** A named departure from the RFCs that a parser can be told to accept. */
export type Tolerance =
  | 'utf8Target'
  | 'missingReason'
  | 'latin1Reason'
  | 'obsFold'
  | 'bareLf'
  | 'extraSpaces'
  | 'spaceBeforeColon'
  | 'malformedHeaderLine'
  | 'controlInValue'
  | 'spaceAfterChunkSize'
  | 'duplicateContentLength'
  | 'lengthWithChunked';

/** Every tolerance. */
export const TOLERANCES: readonly Tolerance[] = Object.freeze([
  'utf8Target',
  'missingReason',
  'latin1Reason',
  'obsFold',
  'bareLf',
  'extraSpaces',
  'spaceBeforeColon',
  'malformedHeaderLine',
  'controlInValue',
  'spaceAfterChunkSize',
  'duplicateContentLength',
  'lengthWithChunked',
]);

/** Checks a list of tolerances, so that a misspelled name does not pass unnoticed. */
export function resolveTolerances(
  option: string,
  given: readonly Tolerance[] | 'all',
): readonly Tolerance[] {
  if (given === 'all') return TOLERANCES;
  if (!Array.isArray(given)) throw new TypeError(`${option} must be a list of names, or 'all'`);
  for (const name of given) {
    if (!TOLERANCES.includes(name)) {
      throw new TypeError(`Unknown tolerance "${name}"; use one of ${TOLERANCES.join(', ')}`);
    }
  }
  return [...given];
}
