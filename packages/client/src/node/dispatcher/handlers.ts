// Each of undici's two handler interfaces, in terms of the other. An exchange speaks the older one.
import { abortedError, undiciError } from './errors.js';
import { toRawFields, toRecord } from './fields.js';
import type {
  CallbackHandler,
  ControllerHandler,
  DispatchController,
  DispatchHandler,
  FieldRecord,
  ProgressHandler,
} from './types.js';

class Controller implements DispatchController {
  aborted = false;
  paused = false;
  reason: Error | null = null;
  /** undici 8 reads fields from these, and undici 7's interceptors edit them. */
  rawHeaders: unknown = null;
  rawTrailers: unknown = null;
  onAbort: ((reason: Error) => void) | undefined;
  onResume: (() => void) | undefined;

  abort(reason: Error = abortedError()): void {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason;
    this.onAbort?.(reason);
  }

  pause(): void {
    this.paused = true;
  }

  resume(): void {
    this.paused = false;
    this.onResume?.();
  }
}

/** Only the methods that the handler has, since watching an upload has a cost. */
function progressOf(handler: ProgressHandler): ProgressHandler {
  return {
    onBodySent: handler.onBodySent?.bind(handler),
    onRequestSent: handler.onRequestSent?.bind(handler),
    onResponseStarted: handler.onResponseStarted?.bind(handler),
  };
}

function usesController(handler: DispatchHandler): boolean {
  return handler.onRequestStart !== undefined || handler.onResponseError !== undefined;
}

/** Throws for what could not even be told of an error. */
function checkHandler(handler: DispatchHandler): void {
  if (typeof (handler?.onResponseError ?? handler?.onError) === 'function') return;
  throw undiciError('argument', 'A handler needs an onResponseError or an onError method');
}

/** A handler of the older interface, which drives one of either. */
export function withCallbacks(handler: DispatchHandler): CallbackHandler {
  checkHandler(handler);
  if (!usesController(handler)) return handler;
  let controller = new Controller();
  return {
    ...progressOf(handler),
    onConnect(abort, context) {
      // An interceptor that retries starts again, with the same handler.
      controller = new Controller();
      controller.onAbort = abort;
      handler.onRequestStart?.(controller, context);
    },
    onHeaders(statusCode, fields, resume, statusText) {
      controller.onResume = resume;
      controller.rawHeaders = fields;
      handler.onResponseStart?.(controller, statusCode, toRecord(fields), statusText);
      return !controller.paused;
    },
    onUpgrade:
      handler.onRequestUpgrade &&
      ((statusCode, fields, socket) => {
        controller.rawHeaders = fields;
        handler.onRequestUpgrade?.(controller, statusCode, toRecord(fields), socket);
      }),
    onData(chunk) {
      handler.onResponseData?.(controller, chunk);
      return !controller.paused;
    },
    onComplete(trailers) {
      controller.rawTrailers = trailers;
      handler.onResponseEnd?.(controller, toRecord(trailers));
    },
    onError: (error) => handler.onResponseError?.(controller, error),
  };
}

function withController(handler: CallbackHandler): ControllerHandler {
  const raw = (fields: FieldRecord = {}): Buffer[] => toRawFields(Object.entries(fields));
  return {
    onRequestStart(controller, context) {
      handler.onConnect?.((reason) => controller.abort(reason as Error), context as object);
    },
    onResponseStart(controller, statusCode, headers, statusText = '') {
      const resume = (): void => controller.resume();
      const wantsMore = handler.onHeaders?.(statusCode, raw(headers), resume, statusText);
      // undici 7's `fetch` answers a 1xx with `false`, and never resumes.
      if (wantsMore === false && statusCode >= 200) controller.pause();
    },
    onRequestUpgrade:
      handler.onUpgrade &&
      ((_, statusCode, headers, socket) => handler.onUpgrade?.(statusCode, raw(headers), socket)),
    onResponseData(controller, chunk) {
      if (handler.onData?.(chunk) === false) controller.pause();
    },
    onResponseEnd: (_, trailers) => handler.onComplete?.(raw(trailers)),
    onResponseError: (_, error) => handler.onError?.(error),
  };
}

const METHODS = [
  'onConnect',
  'onHeaders',
  'onUpgrade',
  'onData',
  'onComplete',
  'onError',
  'onRequestStart',
  'onResponseStart',
  'onRequestUpgrade',
  'onResponseData',
  'onResponseEnd',
  'onResponseError',
] as const;

/** A handler with both interfaces, so that an interceptor of any age can wrap it. */
export function withBoth(handler: DispatchHandler): DispatchHandler {
  checkHandler(handler);
  const own = METHODS.map((name) => [name, handler[name]?.bind(handler)]);
  const other = usesController(handler) ? withCallbacks(handler) : withController(handler);
  return { ...Object.fromEntries(own), ...progressOf(handler), ...other };
}
