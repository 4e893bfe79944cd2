// The replies to ConnectHandshake, Socks4Handshake and Socks5Handshake.
import { ConnectHandshake, ProxyError, Socks4Handshake, Socks5Handshake } from '@x/proxy';
import { anyByte, mutate } from '../inputs/mutate.js';
import { connectInput, socksInput } from '../inputs/wire-input.js';
import { errors, limits } from '../oracles/errors.js';
import { history, scanners, splitting } from '../oracles/sameness.js';
import { outcomeOf } from '../outcome.js';
import { checkEqual } from '../violation.js';
import { toWire, whole } from '../wire.js';

/** @import { ResponseHead } from '@x/message' */
/** @import { Oracle, Outcome, Target, WireInput } from '../types.js' */

/** @typedef {{ sent: string, response?: ResponseHead, rest: string, end: number }} Tunnel */
/** @typedef {ReturnType<typeof socksInput>} SocksInput */

/**
 * @param {typeof ConnectHandshake | typeof Socks4Handshake | typeof Socks5Handshake} Handshake
 * @param {WireInput<object>} input
 * @param {Iterable<Uint8Array>} [pieces]
 * @returns {Outcome<Tunnel>}
 */
function readReplies(Handshake, { wire, options }, pieces = whole(wire)) {
  const handshake = new Handshake({ host: 'a.test', port: 443, ...options });
  return outcomeOf(
    (value) => {
      let sent = toWire(handshake.request());
      let result;
      let later = '';
      for (const piece of pieces) {
        if (result) {
          later += toWire(piece);
          continue;
        }
        result = handshake.feed(piece);
        sent += toWire(handshake.request());
      }
      handshake.finish();
      if (!result) throw new Error('`finish` accepted a handshake that was not over');
      const rest = toWire(result.rest) + later;
      const response = 'response' in result ? result.response : undefined;
      Object.assign(value, { sent, response, rest, end: handshake.bytesConsumed });
    },
    () => handshake.feed(Uint8Array.of(5, 0)),
  );
}

/** @param {string} status A pattern. */
const HEAD = (status) => String.raw`(?:\r?\n)* *HTTP/1\.\d +${status}[^\n]*\n(?:[^\n]*\n)*?\r?\n`;
const INTERIM_HEAD = new RegExp(`^${HEAD(String.raw`1(?!01)\d\d`)}`);
const OPENING_HEAD = new RegExp(`^${HEAD(String.raw`2\d\d`)}`);

/**
 * A tunnel opens only after a 2xx head, and starts right after that head's blank line.
 * @type {Oracle<WireInput, Tunnel>}
 */
function tunnel(_target, { wire }, { value, error }) {
  if (error) return false;
  let rest = wire;
  while (INTERIM_HEAD.test(rest)) rest = rest.replace(INTERIM_HEAD, '');
  const expected = OPENING_HEAD.test(rest) ? rest.replace(OPENING_HEAD, '') : undefined;
  checkEqual([value.rest, wire.slice(value.end)], [expected, expected], 'a wrong tunnel');
  return true;
}

/**
 * The target for replies to CONNECT.
 * @type {Target<WireInput, Tunnel>}
 */
export const connect = {
  name: 'connect',
  weight: 4,
  errorType: ProxyError,
  generate(random) {
    const input = connectInput(random);
    // A refusal is read by other code when its framing is bad, so 407s must be common.
    return random.oneIn(4) ? { ...input, wire: input.wire.replace(/ [2-5]\d\d/, ' 407') } : input;
  },
  read: (input, pieces) => readReplies(ConnectHandshake, input, pieces),
  oracles: [errors, splitting, history, scanners, limits, tunnel],
};

const SOCKS_SUCCESS = /^\x05(?:\0|(\x02[\x01\x05]\0))\x05\0.(?:\x01.{4}|\x04.{16}|\x03(.))/s;

/**
 * A tunnel opens exactly when RFC 1928 and RFC 1929 say so, and loses no byte.
 * @type {Oracle<SocksInput, Tunnel>}
 */
function socksTunnel(_target, { wire, options }, { value }) {
  const [start, login, nameSize = '\0'] = SOCKS_SUCCESS.exec(wire) ?? [];
  const end = (start?.length ?? Infinity) + nameSize.charCodeAt(0) + 2;
  const opens = end <= wire.length && (!login || options.auth);
  checkEqual(
    [value.end, value.rest],
    opens ? [end, wire.slice(end)] : [null, null],
    'a wrong tunnel',
  );
  return true;
}

/**
 * The target for SOCKS5 replies.
 * @type {Target<SocksInput, Tunnel>}
 */
export const socks = {
  name: 'socks',
  weight: 6,
  errorType: ProxyError,
  generate: socksInput,
  read: (input, pieces) => readReplies(Socks5Handshake, input, pieces),
  oracles: [errors, splitting, socksTunnel],
};

/**
 * A tunnel opens exactly on eight bytes that start with 0 and 90, and loses no byte.
 * @type {Oracle<WireInput<object>, Tunnel>}
 */
function socks4Tunnel(_target, { wire }, { value }) {
  const opens = wire.length >= 8 && wire.startsWith('\0\x5a');
  checkEqual([value.end, value.rest], opens ? [8, wire.slice(8)] : [null, null], 'a wrong tunnel');
  return true;
}

/**
 * The target for SOCKS4 replies.
 * @type {Target<WireInput<object>, Tunnel>}
 */
export const socks4 = {
  name: 'socks4',
  weight: 2,
  errorType: ProxyError,
  generate(random) {
    const tail = random.list(4, 12, () => anyByte(random)).join('');
    const sound = `\0${random.pick('\x5a\x5a\x5a\x5b\x5c\x5d')}${tail}`;
    const wire = random.oneIn(3) ? mutate(random, sound) : sound;
    return { wire, options: {}, pieceSizes: random.list(1, 3, () => 1 + random.below(9)) };
  },
  read: (input, pieces) => readReplies(Socks4Handshake, input, pieces),
  oracles: [errors, splitting, socks4Tunnel],
};
