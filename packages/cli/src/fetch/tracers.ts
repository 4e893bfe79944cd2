// How `--verbose` shows each protocol. Nothing is shown until its line or message is whole, so
// that a credential is found however the bytes were split.
import type { WireBytes } from '@x/client/node';
import { REDACTED, redactLine } from '../credentials.js';

type Show = (line: string) => void;

/** Shows one direction of one protocol. Its input is bytes, one to a character. */
export interface Tracer {
  feed(text: string): void;
  end(): void;
  /** The start line of the last head, if the protocol has such. */
  startLine?(): string;
}

const INTERIM = /^\S+ +1(?!01)\d\d/;
const SOCKS_LOGIN = '\x01';
const GREETING_WITH_LOGIN = '\x05\x02';
/** The fixed part, the user's name, and the target's name if the address is 0.0.0.x. */
const SOCKS4_REQUEST =
  /^(.{4}\0{3}[^\0])([^\0]*)(\0[^\0]*\0)|^(.{4}(?!\0{3}[^\0]).{4})([^\0]*)(\0)/s;

/** Heads line by line, and only the size of what follows them. */
export function traceHttp(show: Show): Tracer {
  let unread = '';
  let startLine = '';
  let lastField = '';
  let bodySize: number | undefined;

  function showLine(line: string, ending: string): void {
    show(redactLine(line, `${lastField}\n`) + ending);
    if (/^[^ \t].*:/s.test(line)) lastField = line;
    if (line !== '' || startLine === '') startLine ||= line;
    else if (INTERIM.test(startLine)) startLine = lastField = '';
    else bodySize = 0;
  }

  return {
    startLine: () => startLine,
    feed(text) {
      let at = 0;
      while (bodySize === undefined) {
        const end = text.indexOf('\n', at);
        if (end < 0) break;
        const line = unread + text.slice(at, end);
        [unread, at] = ['', end + 1];
        // An LF alone is a fault, so it is kept, to be shown as an escape.
        if (line.endsWith('\r')) showLine(line.slice(0, -1), '');
        else showLine(line, '\n');
      }
      if (bodySize === undefined) unread += text.slice(at);
      else bodySize += text.length - at;
    },
    end() {
      if (unread !== '') showLine(unread, '');
      if (bodySize) show(`[${bodySize} ${bodySize === 1 ? 'byte' : 'bytes'} of body]`);
    },
  };
}

/** A SOCKS4 or SOCKS4a handshake in hex, less the user's name. */
export function traceSocks4(show: Show, direction: WireBytes['direction']): Tracer {
  if (direction === 'received') return { feed: (text) => show(`SOCKS4${hexOf(text)}`), end() {} };
  let unread = '';
  return {
    feed(text) {
      unread += text;
      const [whole, start, user, rest] =
        SOCKS4_REQUEST.exec(unread)?.filter((part) => part !== undefined) ?? [];
      if (whole === undefined) return;
      show(`SOCKS4${hexOf(start)}${user && ` ${REDACTED}`}${hexOf(rest)}`);
      unread = unread.slice(whole.length);
    },
    end() {},
  };
}

/** A SOCKS5 handshake in hex, less the login (RFC 1929, section 2). */
export function traceSocks5(show: Show, direction: WireBytes['direction']): Tracer {
  const showHex = (text: string): void => {
    if (text !== '') show(`SOCKS5${hexOf(text)}`);
  };
  if (direction === 'received') return { feed: showHex, end() {} };

  let unread = '';
  let step: 'greeting' | 'login' | 'request' = 'greeting';
  /** Where a field ends, given the place of its length. `NaN` until that has come. */
  const endOf = (at: number): number => (at < unread.length ? at + 1 + unread.charCodeAt(at) : NaN);

  return {
    feed(text) {
      unread += text;
      // The next proxy of a list is greeted anew, and may be sent a login too.
      if (step !== 'greeting' && unread.startsWith(GREETING_WITH_LOGIN)) step = 'greeting';
      if (step === 'greeting' && endOf(1) <= unread.length) {
        showHex(unread.slice(0, endOf(1)));
        [unread, step] = [unread.slice(endOf(1)), 'login'];
      }
      if (step === 'login' && unread !== '') {
        const end = unread.startsWith(SOCKS_LOGIN) ? endOf(endOf(1)) : 0;
        if (end <= unread.length) {
          if (end > 0) show(`SOCKS5 01 ${REDACTED}`);
          [unread, step] = [unread.slice(end), 'request'];
        }
      }
      if (step === 'request') {
        showHex(unread);
        unread = '';
      }
    },
    end() {},
  };
}

function hexOf(text: string): string {
  return Buffer.from(text, 'latin1').toString('hex').replace(/../g, ' $&');
}
