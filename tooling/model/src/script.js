// Makes a script from a seed. It makes no choice while it runs, so a seed can be played again.
import { Random } from '../../fuzz/src/random.js';

/** @import { BodyPlan, Exchange, Mishap, Pause, Rhythm, Script } from './types.js' */

const KIB = 1024;

/** The client's promise: an unread body under this size does not hold its connection. */
const UNREAD_LIMIT = 64 * KIB;

/**
 * The script of a seed.
 * @param {number} seed
 * @returns {Script}
 */
export function scriptOf(seed) {
  const random = new Random(seed, 'model', 0);
  const relayed = !random.oneIn(4);
  let count = 0;
  return {
    seed,
    transport: random.pick(['tcp', 'tcp', 'tls', 'streams', 'streams']),
    relayed,
    handler: random.pick(['lean', 'fetch']),
    maxConnections: random.pick([1, 2, 64]),
    lanes: random.list(1, 3, () =>
      random.list(1, 3, () =>
        sharpened(random, exchangeOf(random, `${seed}.${count++}`, relayed), relayed),
      ),
    ),
    writePause: pauseOf(random),
  };
}

/**
 * @param {Random} random
 * @param {string} id
 * @param {boolean} relayed
 * @returns {Exchange}
 */
function exchangeOf(random, id, relayed) {
  const call = random.pick(['request', 'fetch']);
  const method = random.pick(['GET', 'POST', 'POST', 'PUT']);
  const hasUpload = method !== 'GET';
  let upload = bodyOf(random, hasUpload ? sizeOf(random) : 0);
  /** @type {Exchange['answer']} */
  let answer = random.pick(['after upload', 'after upload', 'early', hasUpload ? 'echo' : 'early']);
  let download = bodyOf(random, answer === 'echo' ? upload.size : sizeOf(random));
  const mishap = mishapOf(random, { upload, download }, relayed, hasUpload);

  if (mishap.kind === 'source fails' && mishap.direction === 'upload') upload = streamed(upload);
  if (mishap.kind === 'used upload') upload = { ...streamed(upload), declared: false };
  const stalls = mishap.kind === 'abort' && ['handler', 'download'].includes(mishap.when);
  if (stalls) {
    // A server that has paused its reading need not notice that the client has left.
    upload = { ...upload, reading: 'whole' };
    download = { ...download, size: download.size + 2, reading: 'pieces' };
  }
  if (stalls || ('direction' in mishap && mishap.direction === 'download')) {
    if (mishap.kind !== 'cut') download = streamed(download);
    if (answer === 'echo' || stalls) answer = 'after upload';
  }
  if (download.reading === 'never' && download.size >= UNREAD_LIMIT / 2) {
    download = { ...download, reading: 'cancel' };
  }
  // A half-close is how a body without a length ends, so there it would be no mishap.
  const mayRunToClose = !(mishap.kind === 'cut' && mishap.how === 'half-close');
  if (mayRunToClose && random.oneIn(5)) download = { ...download, framing: 'close' };
  if (call === 'fetch' && answer !== 'echo' && !('at' in mishap) && random.oneIn(5)) {
    download = { ...download, gzip: true };
  }

  const headers = {
    'X-Exchange': id,
    ...(random.oneIn(6) && { Connection: 'close' }),
    ...(upload.size > 0 && answer !== 'echo' && random.oneIn(8) && { Expect: '100-continue' }),
  };
  const status = answer === 'echo' ? 200 : random.pick([200, 200, 202, 403]);
  const entersContext = random.pick(['run', 'enterWith']);
  return { id, call, method, headers, upload, answer, entersContext, status, download, mishap };
}

/**
 * Sometimes makes a calm exchange into a race that needs too many choices to agree by chance.
 * @param {Random} random
 * @param {Exchange} exchange
 * @param {boolean} relayed
 * @returns {Exchange}
 */
function sharpened(random, exchange, relayed) {
  if (exchange.mishap.kind !== 'none' || !random.oneIn(3)) return exchange;
  const reading = random.pick(['whole', 'pieces']);
  const hasUpload = exchange.method !== 'GET';
  if (hasUpload && random.oneIn(2)) {
    // The exchange looks finished while most of its upload is yet to go.
    const sending = { sizes: [Math.ceil(exchange.upload.size / 3)], pauses: [2, 2, 'none'] };
    const upload = /** @type {BodyPlan} */ ({ ...streamed(exchange.upload), sending, reading });
    const headers = { ...exchange.headers, ...(random.oneIn(2) && { Connection: 'close' }) };
    const download = { ...bodyOf(random, 0), form: /** @type {const} */ ('bytes') };
    return { ...exchange, answer: 'early', status: 202, headers, upload, download };
  }
  if (!relayed) return exchange;

  // A burst of small chunks has a reset right behind it, before the reader has begun.
  const direction = hasUpload ? random.pick(['upload', 'download']) : 'download';
  const size = 1 + random.below(2 * KIB);
  /** @type {BodyPlan} */
  const burst = {
    ...bodyOf(random, size),
    framing: direction === 'download' && random.oneIn(3) ? 'close' : 'chunked',
    chunkSize: random.pick([1, 5, size]),
    relaying: { sizes: [Infinity], pauses: ['none'] },
    reading,
    readingPauses: [15, 'none'],
  };
  const [at, after] = [random.pick(['end', size - 1]), pauseOf(random)];
  const mishap = /** @type {const} */ ({ kind: 'cut', direction, how: 'reset', at, after });
  return { ...exchange, answer: 'after upload', [direction]: burst, mishap };
}

/**
 * @param {Random} random
 * @param {Record<'upload' | 'download', BodyPlan>} bodies
 * @param {boolean} relayed
 * @param {boolean} hasUpload
 * @returns {Mishap}
 */
function mishapOf(random, bodies, relayed, hasUpload) {
  const direction = random.pick(['upload', 'download']);
  const { size } = bodies[direction];
  const at = size > 0 ? random.below(size) : undefined;
  const after = pauseOf(random);
  const roll = random.below(20);
  if (roll < 6 && relayed) {
    const how = random.pick(['half-close', 'reset']);
    const place = random.pick(['head', at, at, at, 'end', 'end']) ?? 'end';
    return { kind: 'cut', direction, how, at: place, after };
  }
  if (roll >= 6 && roll < 9) {
    const when = random.pick(['before', 'soon', 'soon', 'handler', 'download', 'download']);
    return { kind: 'abort', when, after, collects: random.oneIn(3) };
  }
  if (roll === 9 && at !== undefined) return { kind: 'source fails', direction, at };
  if (roll === 10) return { kind: hasUpload && random.oneIn(2) ? 'used upload' : 'handler throws' };
  return { kind: 'none' };
}

/**
 * Sizes on both sides of the queues' and the sockets' limits.
 * @param {Random} random
 */
function sizeOf(random) {
  if (random.oneIn(60)) return 1024 * KIB + random.below(2048 * KIB);
  if (random.oneIn(12)) return random.pick([16, 64, 256]) * KIB + random.pick([-1, 0, 1]);
  return random.below(random.pick([1, 20, 300, 300, 4 * KIB, 4 * KIB, 100 * KIB, 400 * KIB]));
}

/**
 * @param {Random} random
 * @param {number} size
 * @returns {BodyPlan}
 */
function bodyOf(random, size) {
  return {
    size,
    form: random.pick(['bytes', 'iterable', 'stream']),
    declared: random.oneIn(3),
    gzip: false,
    sending: rhythmOf(random, size),
    framing: random.pick(['same', 'chunked']),
    chunkSize: Math.ceil((size + 1) / random.pick([1, 3, 20, 400])),
    relaying: rhythmOf(random, size + 100),
    reading: random.pick(['whole', 'whole', 'pieces', 'pieces', 'pieces', 'cancel', 'never']),
    readingPauses: [random.oneIn(4) ? 15 : pauseOf(random), pauseOf(random), 'none'],
    transfers: random.oneIn(3),
  };
}

/**
 * @param {BodyPlan} plan
 * @returns {BodyPlan}
 */
function streamed(plan) {
  return plan.form === 'bytes' ? { ...plan, form: 'iterable' } : plan;
}

/**
 * Some pieces are tiny, but there are never more than a few dozen.
 * @param {Random} random
 * @param {number} size
 * @returns {Rhythm}
 */
function rhythmOf(random, size) {
  const large = Math.ceil((size + 1) / random.pick([1, 1, 3, 8]));
  const small = random.list(0, 2, () => random.pick([0, 1, 2, 1 + random.below(200)]));
  return { sizes: [...small, large], pauses: random.list(1, 3, () => pauseOf(random)) };
}

/**
 * @param {Random} random
 * @returns {Pause}
 */
function pauseOf(random) {
  return random.pick(['none', 'none', 'none', 'microtasks', 'turn', 'turn', 1]);
}
