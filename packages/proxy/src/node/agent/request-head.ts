// Edits the head of a `ClientRequest` on its way out. Public methods cannot: by the time that its
// connection is known, the head is usually fixed, and otherwise fields can be set afterwards.
import type { ClientRequest } from 'node:http';
import type { ProxyLogin } from '../../auth/login.js';

interface Internals {
  _header: string | null;
  _headerSent: boolean;
  outputData: { data: string }[];
  outputSize: number;
  _send(...args: unknown[]): boolean;
}

const ABOUT_BODY = /\r\n(?:content-length|transfer-encoding|expect):[^\r]*/gi;
const PROXY_AUTHORIZATION = /\r\nproxy-authorization:[^\r]*/gi;

/** Whether the request has a field, however its fields were given. */
export function hasField(request: ClientRequest, name: 'upgrade' | 'expect'): boolean {
  const head = (request as unknown as Internals)._header;
  return head ? head.toLowerCase().includes(`\r\n${name}:`) : request.hasHeader(name);
}

/** Changes the head, now or when it is made. Call it before the request writes to its socket. */
export function editHead(request: ClientRequest, edit: (head: string) => string): void {
  const message = request as unknown as Internals;
  if (message._headerSent) {
    // It waits in the queue, perhaps in one string with the start of the body.
    const [queued] = message.outputData;
    const size = queued.data.indexOf('\r\n\r\n') + '\r\n\r\n'.length;
    const head = edit(queued.data.slice(0, size));
    message.outputSize += head.length - size;
    queued.data = head + queued.data.slice(size);
    return;
  }
  const send = message._send;
  message._send = (...args) => {
    const head = message._header;
    if (message._headerSent || head === null) return send.apply(message, args);
    message._header = edit(head);
    try {
      return send.apply(message, args);
    } finally {
      // Libraries attach the request to their errors, so its copy of the head has no credentials.
      message._header = head;
    }
  };
}

/** A head that is fit for an origin. */
export function withoutCredentials(head: string): string {
  return head.replace(PROXY_AUTHORIZATION, '');
}

/** A head in absolute form (RFC 9112, section 3.2.2). */
export function withOrigin(head: string, origin: string): string {
  return head.replace(' ', () => ` ${origin}`);
}

/** A head with these fields in place of any that have their names. */
export function withFields(head: string, fields: ProxyLogin['fields']): string {
  if (fields.length === 0) return head;
  const replaced = fields.map(([name]) => `${name.toLowerCase()}:`);
  const kept = head
    .split('\r\n')
    .filter((line) => line !== '' && !replaced.some((name) => line.toLowerCase().startsWith(name)));
  return [...kept, ...fields.map(([name, value]) => `${name}: ${value}`), '', ''].join('\r\n');
}

/** The head of a HEAD request for the same target. */
export function asHeadRequest(head: string): string {
  return head.replace(/^\S+/, 'HEAD').replace(ABOUT_BODY, '');
}
