// One entry of a HAR, as drafts of its request and its response.
import { encodeLatin1, toBytes } from '@x/headers/bytes';
import type { Draft, DraftField, DraftWarning } from '../../engine/compose.js';
import { utf8Bytes } from '../../engine/text.js';
import type { Place } from '../../items.js';
import { listOf, objectOf, stringOf } from './json.js';

type Members = ReturnType<typeof objectOf>;

/** What an entry holds. */
export interface EntryDrafts {
  readonly place: Place;
  readonly messages: readonly Draft[];
  /** What else it holds, in words. */
  readonly skipped: string | undefined;
}

/** The URL without its fragment, in two parts. It is cut by hand, since `URL` would rewrite it. */
const NETWORK_URL = /^(?:https?|wss?):\/\/(?:[^/?#]*@)?([^/?#]*)([^#]*)/i;
const NOT_WIRE_BYTES: DraftWarning = { code: 'notWireBytes' };

/** The drafts of an entry, or `undefined` if it is not one. */
export function draftsOf(value: unknown, record: number): EntryDrafts | undefined {
  const entry = objectOf(value);
  const request = objectOf(entry.request);
  const response = objectOf(entry.response);
  const url = stringOf(request.url);
  if (url === '' || stringOf(request.method) === '') return undefined;
  const time = Date.parse(stringOf(entry.startedDateTime)) || undefined;
  const scheme = /^([a-z][a-z\d+.-]{0,31}):(?!\d+$)/i.exec(url)?.[1];
  if (scheme !== undefined && !NETWORK_URL.test(url) && request.method !== 'CONNECT') {
    const skipped = `The entry is for a ${scheme}: URL, which is not fetched by HTTP`;
    return { place: { line: null, record, time }, messages: [], skipped };
  }
  const place = { line: null, record, time, url };
  // A request that failed, was blocked or was still running has the status 0, or -1.
  const isAnswered = Number(stringOf(response.status)) > 0;
  const messages = [requestDraft(request, place, isAnswered ? undefined : failureOf(response))];
  if (isAnswered)
    messages.push(responseDraft(response, { ...place, time: answerTime(entry, time) }));
  const frames = listOf(entry._webSocketMessages).length;
  return {
    place,
    messages,
    skipped: frames > 0 ? `${frames} WebSocket messages were not read` : undefined,
  };
}

function requestDraft(request: Members, place: Place, failure: DraftWarning | undefined): Draft {
  const method = stringOf(request.method);
  const url = stringOf(request.url);
  const [, authority, rest = url] = NETWORK_URL.exec(url) ?? [];
  const fields = fieldsOf(request.headers);
  const hasHost = fields.some(({ name }) => /^(?:host|:authority)$/i.test(name ?? ''));
  if (!hasHost && authority) fields.unshift({ name: 'Host', value: utf8Bytes(authority) });
  const path = authority === undefined || rest.startsWith('/') ? rest : `/${rest}`;
  const target = method === 'CONNECT' ? (authority ?? url) : path;
  const posted = objectOf(request.postData);
  const { body, warnings } = bodyOf(
    { ...posted, text: posted.text || formOf(posted) },
    request.bodySize,
  );
  return {
    place,
    startLine: utf8Bytes(`${method} ${target} ${versionOf(request)}`),
    fields,
    body,
    warnings: [NOT_WIRE_BYTES, ...warnings, ...(failure ? [failure] : [])],
  };
}

function responseDraft(response: Members, place: Place): Draft {
  const content = objectOf(response.content);
  const { body, warnings } = bodyOf(content, content.size);
  const status = `${stringOf(response.status)} ${stringOf(response.statusText)}`;
  return {
    place,
    startLine: utf8Bytes(`${versionOf(response)} ${status}`),
    fields: fieldsOf(response.headers),
    body,
    isDecoded: true,
    warnings: [NOT_WIRE_BYTES, ...warnings],
  };
}

function failureOf(response: Members): DraftWarning {
  const reason = /^[\w:. -]{1,100}$/.exec(stringOf(response._error ?? response._failureText))?.[0];
  const message = `The file has no response to this request${reason ? `: ${reason}` : ''}`;
  return { code: 'noResponse', message };
}

/** When the response began: the entry's whole time, less that of receiving. */
function answerTime(entry: Members, start: number | undefined): number | undefined {
  const { receive } = objectOf(entry.timings);
  if (start === undefined || typeof entry.time !== 'number') return start;
  return start + Math.max(entry.time - (typeof receive === 'number' ? Math.max(receive, 0) : 0), 0);
}

/** Browsers write `h2`, `http/2.0`, `HTTP/3`, `h3-29`, `unknown` or nothing. */
function versionOf({ httpVersion }: Members): string {
  const [, major, minor] = /^(?:h|http\/)([123])(\.0)?/i.exec(stringOf(httpVersion)) ?? [];
  return major === '2' || major === '3' ? `HTTP/${major}` : `HTTP/1${minor ?? '.1'}`;
}

function fieldsOf(headers: unknown): DraftField[] {
  return listOf(headers).flatMap((header) => {
    const name = utf8Bytes(stringOf(objectOf(header).name));
    // Browsers join the values of a repeated field with line ends.
    const values = utf8Bytes(stringOf(objectOf(header).value)).split(/\r?\n(?=[^ \t])/);
    return values.map((value) => ({ name, value }));
  });
}

/** A form may be given as its parameters in place of its text. */
function formOf({ mimeType, params, text }: Members): unknown {
  if (!/^application\/x-www-form-urlencoded/i.test(stringOf(mimeType))) return text;
  const pairs = listOf(params).map(objectOf);
  const form = new URLSearchParams(
    pairs.map(({ name, value }) => [stringOf(name), stringOf(value)]),
  );
  return form.toString() || text;
}

function bodyOf(
  { text, encoding, params }: Members,
  size: unknown,
): { body?: Uint8Array; warnings: DraftWarning[] } {
  if (typeof text !== 'string' || text === '') {
    const isLeftOut = (typeof size === 'number' && size > 0) || listOf(params).length > 0;
    if (isLeftOut)
      return { warnings: [{ code: 'bodyLeftOut', message: 'The body was not saved in the file' }] };
    return { warnings: [] };
  }
  if (encoding !== 'base64') return { body: toBytes(text), warnings: [] };
  try {
    return { body: encodeLatin1(atob(text)), warnings: [] };
  } catch {
    const message = 'The body is said to be Base64 but is not, and was taken as text';
    return { body: toBytes(text), warnings: [{ code: 'bodyAsText', message }] };
  }
}
