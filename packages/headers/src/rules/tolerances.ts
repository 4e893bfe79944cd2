// biome-ignore format: a line for each part of a message
const NAMES = [
  'utf8Target', 'latin1Target', 'spaceInTarget', 'fragmentInTarget', 'missingVersion', 'zoneInHost',
  'missingReason', 'latin1Reason', 'controlInReason', 'textAfterStatusCode', 'oddVersion', 'icyStatus',
  'extraSpaces', 'bareLf', 'bareCr', 'missingBlankLine',
  'obsFold', 'spaceBeforeColon', 'malformedHeaderLine', 'controlInValue', 'oddFramingField',
  'duplicateContentLength', 'oddContentLength', 'lengthWithChunked', 'unusedFraming',
  'repeatedChunked', 'chunkedInHttp10', 'emptyCoding', 'identityCoding',
  'spaceAfterChunkSize', 'textAfterChunkSize', 'bareLfInChunks', 'missingFinalCrlf',
  'unfinishedCoding', 'bytesAfterCoding', 'mislabelledCoding',
] as const;

/** A named departure from the RFCs that a parser can be told to accept. Later releases may add more. */
export type Tolerance = (typeof NAMES)[number];

/** Every tolerance. */
export const TOLERANCES: readonly Tolerance[] = Object.freeze(NAMES);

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
