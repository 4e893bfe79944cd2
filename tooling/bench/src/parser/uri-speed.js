import { Uri } from '@x/uri';
import fastUri from 'fast-uri';
import { compareCalls } from '../measure.js';
import { letters, random } from './inputs.js';
import { assertSameValues, take } from './readers.js';

const word = () => letters(3 + random(8));
/** @param {string} text */
const sometimes = (text) => (random(2) ? text : '');
/** One query in four has an escape. */
const escaped = () => (random(4) ? word() : `${word()}%20${word()}`);
const uris = Array.from({ length: 2048 }, () => {
  const path = Array.from({ length: 1 + random(4) }, word).join('/');
  const origin = `http${sometimes('s')}://${word()}.example.com${sometimes(`:${1024 + random(9000)}`)}`;
  return `${origin}/${path}${sometimes(`?${word()}=${escaped()}&n=${random(1000)}`)}${sometimes(`#${word()}`)}`;
});

/** @type {(scheme?: string, host?: string, port?: string | number, path?: string, query?: string, fragment?: string) => void} */
function takeParts(scheme, host, port, path, query, fragment) {
  take(scheme ?? '');
  take(host ?? '');
  take(String(port ?? ''));
  take(path ?? '');
  take(query ?? '');
  take(fragment ?? '');
}

function withUri() {
  for (const text of uris) {
    const { scheme, host, port, path, query, fragment } = Uri.parse(text);
    takeParts(scheme, host, port, path, query, fragment);
  }
}

function withFastUri() {
  for (const text of uris) {
    const { scheme, host, port, path, query, fragment } = fastUri.parse(text);
    takeParts(scheme, host, port, path, query, fragment);
  }
}

function withUrl() {
  for (const text of uris) {
    const { protocol, hostname, port, pathname, search, hash } = new URL(text);
    takeParts(protocol.slice(0, -1), hostname, port, pathname, search.slice(1), hash.slice(1));
  }
}

const passes = [withUri, withFastUri, withUrl];
assertSameValues(passes);
const [ours, fast, url] = (await compareCalls(passes)).map((time) => time / uris.length);
/**
 * @param {string} peer
 * @param {number} theirs
 * @param {number} target
 */
const row = (peer, theirs, target) => {
  return { work: '`Uri.parse`', peer, target, unit: 'ns', ours, theirs, ratio: theirs / ours };
};
console.log(JSON.stringify([row('fast-uri', fast, 4), row('`new URL`', url, 1)]));
