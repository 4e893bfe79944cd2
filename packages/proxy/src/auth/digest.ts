// Digest: RFC 7616. This file is loaded when a proxy first asks for it.
import { md5 } from '@noble/hashes/legacy.js';
import { sha256, sha512_256 } from '@noble/hashes/sha2.js';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';
import { decodeLatin1, encodeLatin1, toBytes } from '@x/headers/bytes';
import type { AuthChallenge } from './challenges.js';
import { credential, type ProxyCredentials } from './credentials.js';

type Hash = (bytes: Uint8Array) => Uint8Array;

/** The strongest comes first. */
const HASHES: ReadonlyMap<string, Hash> = new Map<string, Hash>([
  ['sha-512-256', sha512_256],
  ['sha-256', sha256],
  ['md5', md5],
]);
const CNONCE_SIZE = 16;
const SENDABLE = /^[\t -~\x80-\xff]*$/;

/** Answers one nonce, as often as the proxy allows. */
export interface DigestSession {
  /** Whether the challenge said that the last answer was right but for its nonce. */
  readonly followsStale: boolean;
  /** The value of Proxy-Authorization for one request. */
  authorize(method: string, target: string): string;
}

/** A session for the strongest Digest challenge that can be answered, if there is one. */
export function startDigest(
  challenges: readonly AuthChallenge[],
  auth: ProxyCredentials,
  cnonce: string = bytesToHex(randomBytes(CNONCE_SIZE)),
): DigestSession | undefined {
  for (const [name, hash] of HASHES) {
    const offer = challenges.find((challenge) => canAnswer(challenge, name));
    if (offer) return createSession(offer.parameters, hash, auth, cnonce);
  }
  return undefined;
}

function canAnswer({ scheme, parameters }: AuthChallenge, hashName: string): boolean {
  const algorithm = parameters.get('algorithm')?.toLowerCase() ?? 'md5';
  // `auth-int` alone would need the hash of a body that may not have been made yet.
  const protections = parameters.get('qop')?.toLowerCase().split(',') ?? ['auth'];
  return (
    scheme === 'digest' &&
    parameters.has('nonce') &&
    algorithm.replace(/-sess$/, '') === hashName &&
    protections.some((qop) => qop.trim() === 'auth') &&
    [...parameters.values()].every((value) => SENDABLE.test(value))
  );
}

function createSession(
  parameters: AuthChallenge['parameters'],
  hash: Hash,
  auth: ProxyCredentials,
  cnonce: string,
): DigestSession {
  // Every string here has one character for each byte, as field values do.
  const digest = (...parts: string[]): string => bytesToHex(hash(encodeLatin1(parts.join(':'))));
  const isSet = (name: string): boolean => parameters.get(name)?.toLowerCase() === 'true';
  const username = decodeLatin1(toBytes(credential(auth, 'username')));
  const password = decodeLatin1(toBytes(credential(auth, 'password')));
  const { realm = '', nonce, algorithm, opaque, qop } = Object.fromEntries(parameters);
  const isSession = /-sess$/i.test(algorithm ?? '');
  const lasting = digest(username, realm, password);
  const secret = isSession ? digest(lasting, nonce, cnonce) : lasting;
  let count = 0;

  return {
    followsStale: isSet('stale'),
    authorize(method, target) {
      const nc = (++count).toString(16).padStart(8, '0');
      const request = digest(method, target);
      // With no qop, the proxy speaks RFC 2069.
      const response = digest(secret, nonce, ...(qop ? [nc, cnonce, 'auth'] : []), request);
      const fields = [
        // As curl does, and Squid needs, a name outside ASCII goes as UTF-8 and not as `username*`.
        `username=${quoted(isSet('userhash') ? digest(username, realm) : username)}`,
        `realm=${quoted(realm)}`,
        `nonce=${quoted(nonce)}`,
        `uri=${quoted(target)}`,
        algorithm && `algorithm=${algorithm}`,
        qop && `qop=auth, nc=${nc}`,
        (qop || isSession) && `cnonce=${quoted(cnonce)}`,
        `response="${response}"`,
        opaque !== undefined && `opaque=${quoted(opaque)}`,
        isSet('userhash') && 'userhash=true',
      ];
      return `Digest ${fields.filter(Boolean).join(', ')}`;
    },
  };
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
