// The fields that concern one connection only (RFC 9110, section 7.6.1).
import type { MessageHeaders } from '@x/headers';

/** Names in lower case. Lowering a name is slow, so its length and first letter are tested first. */
class NameSet {
  readonly #names: ReadonlySet<string>;
  /** For each length up to 31, a bit for each first letter. Longer names wrap around. */
  readonly #firstLetters: number[] = new Array(32).fill(0);

  constructor(names: Iterable<string>) {
    this.#names = new Set(names);
    for (const name of this.#names) this.#firstLetters[name.length & 31] |= firstLetterBit(name);
  }

  /** Whether a name, in any letter case, is not among these. */
  readonly lacks = (name: string): boolean =>
    (this.#firstLetters[name.length & 31] & firstLetterBit(name)) === 0 ||
    !this.#names.has(name.toLowerCase());
}

/** A shift takes only the low five bits, in which the two cases of a letter agree. */
const firstLetterBit = (name: string): number => 1 << name.charCodeAt(0);

const FOR_THE_SERVER = ['connection', 'content-length', 'transfer-encoding', 'host', 'upgrade'];
const FOR_THE_PROXY = ['keep-alive', 'te', 'proxy-connection', 'proxy-authorization'];

/** Fields that `Head` gives as members, and that the next hop needs written anew. */
export const INTERPRETED: NameSet = new NameSet(FOR_THE_SERVER);

/** Those, and the fields meant for the nearest proxy whether or not Connection names them. */
export const NOT_FORWARDED: NameSet = new NameSet([...FOR_THE_SERVER, ...FOR_THE_PROXY]);

/** A copy without the given fields and those that Connection names. */
export function withoutFields(headers: MessageHeaders, names: NameSet): MessageHeaders {
  const kept = headers.filter(names.lacks);
  const options = headers.tokens('connection');
  // Nearly always there is one option, which names no field that is left.
  if (options.length === 0 || (options.length === 1 && !kept.has(options[0]))) return kept;
  return kept.filter(new NameSet(options.map((option) => option.toLowerCase())).lacks);
}
