// What must hold of an exchange's log, given its script. Wrong bytes are found as they are read.
import { readsToEnd } from './bodies.js';

/** @import { Stage } from './stage.js' */
/** @import { Direction, Exchange, Log, Passage, Receipt } from './types.js' */

/**
 * Reports each promise that the exchange broke.
 * @param {Stage} stage
 * @param {Log} log
 */
export function judge(stage, log) {
  const { exchange, uploads, download, passages } = log;
  const { id, mishap } = exchange;
  for (const upload of uploads) checkNotCutShort(stage, exchange, 'upload', upload);
  checkNotCutShort(stage, exchange, 'download', download);
  if (log.status !== undefined && log.status !== exchange.status) {
    stage.report('mix-up', `caller ${id} got status ${log.status} for ${exchange.status}`);
  }
  if (uploads.length > 1 && exchange.method === 'POST') {
    stage.report('mix-up', `POST ${id} was sent ${uploads.length} times`);
  }
  if (mishap.kind === 'used upload') {
    if (!(log.failure instanceof TypeError)) stage.report('loss', `used upload ${id} was taken`);
    return;
  }

  // A request may cross the close of a connection that the client took to be open.
  const others = stage.script.lanes.flat().filter((other) => other !== exchange);
  const neverArrived = uploads.length === 0 && passages.download.length === 0;
  const wasNeverSent = mishap.kind === 'abort' && mishap.when === 'before';
  if (neverArrived && !wasNeverSent && others.some(mayCloseUnannounced)) return;

  if (mishap.kind === 'abort') checkAbort(stage, log, mishap.when);
  else if (mishap.kind === 'none') checkSuccess(stage, log);
  else if (mishap.kind !== 'handler throws') checkDelivery(stage, log);
  else if (log.failure !== 'status 500') {
    stage.report('loss', `caller ${id} got ${describe(log.failure)} in place of a 500`);
  }
}

/**
 * A body arrives whole or ends in an error.
 * @param {Stage} stage
 * @param {Exchange} exchange
 * @param {Direction} direction
 * @param {Receipt | undefined} receipt
 */
function checkNotCutShort(stage, exchange, direction, receipt) {
  const { id, [direction]: plan } = exchange;
  if (receipt?.outcome !== 'ended' || receipt.size === plan.size) return;
  stage.report('loss', `${direction} ${id} ended with no error at ${receipt.size} of ${plan.size}`);
}

/**
 * With no mishap, both readers get all that they ask for.
 * @param {Stage} stage
 * @param {Log} log
 */
function checkSuccess(stage, { exchange, uploads, download, failure }) {
  const { id, answer, status } = exchange;
  if (!download) stage.report('loss', `call ${id} failed: ${describe(failure)}`);
  else if (download.outcome === 'failed') {
    stage.report('loss', `download ${id} failed: ${describe(download.error)}`);
  }
  // The upload goes on only after a 2xx, on a connection that the caller and the relay leave open.
  const mayStop =
    answer === 'early' &&
    (status >= 300 ||
      exchange.download.reading === 'cancel' ||
      exchange.download.framing === 'close');
  const upload = uploads.at(-1);
  if (upload?.outcome === 'failed' && !mayStop) {
    stage.report('loss', `upload ${id} failed: ${describe(upload.error)}`);
  }
}

/**
 * The bytes that the relay delivered come before the error.
 * @param {Stage} stage
 * @param {Log} log
 */
function checkDelivery(stage, { exchange, passages, uploads, download, failure }) {
  if (passages.upload.length !== 1) return;
  const { id, mishap, answer, headers } = exchange;
  const [[request], [response]] = [passages.upload, passages.download];
  const isSure = (/** @type {Passage | undefined} */ passage) =>
    passage?.hasHead && !passage.mayBeLost;
  const halfCloses = mishap.kind === 'cut' && mishap.how === 'half-close';

  // A server that writes meets a reset sooner, and may then leave bytes in the kernel.
  const isServerQuiet = answer === 'after upload' && !headers.Expect;
  if (isSure(request) && (isServerQuiet || (halfCloses && answer === 'early'))) {
    if (uploads[0]) checkReceipt(stage, exchange, 'upload', request, uploads[0]);
    else if (halfCloses) stage.report('loss', `request ${id} did not reach its handler`);
  }
  // A client whose upload fails or is refused may stop before it has read.
  if (isSure(response) && request.isWhole) {
    if (download) checkReceipt(stage, exchange, 'download', response, download);
    else stage.report('loss', `the head of response ${id} came, but ${describe(failure)}`);
  }
  const onlyHalfClosed = halfCloses && mishap.direction === 'upload' && request.isWhole;
  if (onlyHalfClosed && !response) stage.report('loss', `${id} got no answer after a half-close`);
}

/**
 * @param {Stage} stage
 * @param {Exchange} exchange
 * @param {Direction} direction
 * @param {Passage} passage
 * @param {Receipt} receipt
 */
function checkReceipt(stage, exchange, direction, passage, receipt) {
  const { id, [direction]: plan } = exchange;
  if (receipt.outcome !== 'failed' || !readsToEnd(plan)) return;
  if (!passage.isWhole && (plan.reading === 'whole' || receipt.size >= passage.size)) return;
  const delivered = passage.isWhole ? `all ${passage.size}` : passage.size;
  const text = `${delivered} bytes of ${direction} ${id} came, but it failed at ${receipt.size}`;
  stage.report('loss', `${text}: ${describe(receipt.error)}`);
}

/**
 * An abort gives its reason. One that comes `soon` may also come too late.
 * @param {Stage} stage
 * @param {Log} log
 * @param {string} when
 */
function checkAbort(stage, { exchange, controller, uploads, download, failure }, when) {
  const error = download ? download.error : failure;
  const wasTooLate = when === 'soon' && error === undefined;
  if (!wasTooLate && (error === undefined || error !== controller.signal.reason)) {
    stage.report('abort', `caller ${exchange.id} got ${describe(error)} in place of the reason`);
  }
  if (when === 'before' && uploads.length > 0) {
    stage.report('abort', `request ${exchange.id} was sent after its abort`);
  }
}

/**
 * Whether the exchange can end its connection after a response that let the client keep it.
 * @param {Exchange} exchange
 */
function mayCloseUnannounced({ mishap }) {
  return mishap.kind === 'cut' && (mishap.direction === 'upload' || mishap.at === 'end');
}

/** @param {unknown} error */
function describe(error) {
  const cause = error instanceof Error && error.cause ? ` (${error.cause})` : '';
  return `${error ?? 'no error'}${cause}`;
}
