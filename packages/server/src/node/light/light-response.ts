import { MessageHeaders, type MessageHeadersInit } from '@x/headers';
import type { ServerResponse } from '../../handler.js';
import { copyHeaders, replaceClass, standIn } from './stand-in.js';

const NativeResponse = globalThis.Response;

/** The fields of a response that needs nothing but them, or `undefined` for any other. */
function plainFields(body: unknown, init: ResponseInit | undefined): MessageHeaders | undefined {
  if (typeof body !== 'string' && body !== null) return undefined;
  const status = init?.status ?? 200;
  if (!Number.isInteger(status) || status < 200 || status > 599 || init?.statusText)
    return undefined;
  if (body !== null && (status === 204 || status === 205 || status === 304)) return undefined;
  const given = init?.headers;
  // Fetch turns a list, or `undefined`, into one string.
  const isRecord = typeof given === 'object' && given !== null && !(Symbol.iterator in given);
  if (isRecord && Object.values(given).some((value) => typeof value !== 'string')) return undefined;
  try {
    return new MessageHeaders(given as MessageHeadersInit | undefined);
  } catch {
    // The real constructor accepts these fields, or throws the error that is expected of it.
    return undefined;
  }
}

/** A `Response` that makes a real one, with its stream, only if something needs it. */
export class LightResponse {
  readonly #status: number;
  readonly #text: string | null = null;
  readonly #fields: MessageHeaders | undefined;
  /** Once someone has asked for them, these are the ones that count. */
  #headers: Headers | undefined;
  #real: Response | undefined;

  static {
    standIn(LightResponse, NativeResponse, (light) => light.#toReal());
    replaceClass(LightResponse, NativeResponse);
  }

  constructor(body: BodyInit | null = null, init?: ResponseInit) {
    // A subclass may override what the lean answer would skip.
    const fields = new.target === LightResponse ? plainFields(body, init) : undefined;
    if (fields === undefined) {
      this.#real = new NativeResponse(body, init);
      this.#headers = this.#real.headers;
    } else if (typeof body === 'string') {
      this.#text = body;
      if (!fields.has('content-type')) fields.append('Content-Type', 'text/plain;charset=UTF-8');
    }
    this.#fields = fields;
    this.#status = this.#real?.status ?? init?.status ?? 200;
  }

  static json(data: unknown, init?: ResponseInit): LightResponse | Response {
    const text = JSON.stringify(data);
    const headers = plainFields(text, init);
    if (headers === undefined) return NativeResponse.json(data, init);
    if (!headers.has('content-type')) headers.append('Content-Type', 'application/json');
    return new LightResponse(text, { status: init?.status ?? 200, headers: headers.toJSON() });
  }

  /** The lean answer for a response that is still light, or else `undefined`. */
  static answerOf(response: object): ServerResponse<unknown> | undefined {
    if (!(#real in response) || response.#real !== undefined) return undefined;
    const headers = response.#headers ?? response.#fields;
    if (headers?.has('content-encoding')) return undefined;
    return { status: response.#status, headers, body: response.#text };
  }

  get status(): number {
    return this.#status;
  }

  get ok(): boolean {
    return this.#status < 300;
  }

  get headers(): Headers {
    this.#headers ??= (this.#fields as MessageHeaders).toFetch();
    return this.#headers;
  }

  #toReal(): Response {
    this.#real ??= new NativeResponse(this.#text, { status: this.#status, headers: this.headers });
    copyHeaders(this.#headers, this.#real.headers);
    return this.#real;
  }
}
