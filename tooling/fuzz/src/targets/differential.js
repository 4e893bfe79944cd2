// Both streaming parsers before llhttp alone, at the least cost for each input.
import { HttpError } from '@x/message';
import { mutate } from '../inputs/mutate.js';
import { soundInput } from '../inputs/wire-input.js';
import { llhttp } from '../oracles/llhttp.js';
import { readStream } from './streaming.js';

/** @import { Kind, Target, WireInput } from '../types.js' */
/** @import { Stream } from './streaming.js' */

/**
 * The target for long runs. The grammar costs more than both parsers, so it writes one parent for
 * many mutants.
 * @param {Kind} kind
 * @returns {Target<WireInput, Stream>}
 */
export function differentialTarget(kind) {
  return {
    name: `llhttp-${kind}s`,
    kind,
    weight: 8,
    errorType: HttpError,
    generate: (random) => soundInput(random, kind),
    vary: (random, parent) => ({ ...parent, wire: mutate(random, parent.wire) }),
    read: (input, pieces) => readStream(kind, input, pieces),
    oracles: [llhttp],
  };
}
