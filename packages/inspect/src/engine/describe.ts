import { HttpError, type MessageHeaders, type RequestHead, type ResponseHead } from '@x/message';
import type { Head, WebSocketUpgrade } from '@x/server-head';
import type { RequestFacts } from '../items.js';

/** The head of either kind of message. */
export type AnyHead = RequestHead | ResponseHead;

/** What a server would make of a request's head, as `inspect` gives it. */
export function requestFacts(head: Head): RequestFacts {
  const handshake = checkHandshake(head);
  return {
    host: head.host ?? null,
    hasConflictingHost: head.hasConflictingHost,
    hopByHop: hopByHopNames(head),
    upgrade: head.allHeaders().tokens('upgrade'),
    websocket: handshake instanceof HttpError ? null : (handshake ?? null),
  };
}

/** A request's WebSocket handshake, or what is wrong with it, or `undefined` if it has none. */
export function checkHandshake(head: Head): WebSocketUpgrade | HttpError | undefined {
  try {
    return head.websocketUpgrade();
  } catch (error) {
    if (error instanceof HttpError) return error;
    throw error;
  }
}

function hopByHopNames(head: Head): string[] {
  const headers = head.allHeaders();
  const endToEnd = namesOf(head.forwardableHeaders());
  // A proxy writes these two anew, but what they say holds from end to end.
  for (const name of ['host', 'content-length']) {
    if (!headers.hasToken('connection', name)) endToEnd.add(name);
  }
  return [...namesOf(headers)].filter((name) => !endToEnd.has(name));
}

function namesOf(fields: MessageHeaders): Set<string> {
  const names = new Set<string>();
  fields.forEach((_value, name) => {
    names.add(name.toLowerCase());
  });
  return names;
}
