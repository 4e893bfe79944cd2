import { decodeLatin1, encodeLatin1 } from '@x/headers/bytes';
import type { InspectedHead, InspectedItem, InspectedPart, KeptBytes } from '../items.js';
import { isSecretField, maskSecrets, REDACTED, redact } from './secrets.js';

type Item = InspectedItem | InspectedPart;

/** The parts of one message must go on sharing one head. */
const redactedHeads = new WeakMap<InspectedHead, InspectedHead>();

/** An item with no credential in any member. Every string is searched, so none is forgotten. */
export function redactItem(item: Item): Item {
  return redactMembers(item) as Item;
}

function redactMembers(value: unknown): unknown {
  if (typeof value === 'string') return redact(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(redactMembers);
  const copy: Record<string, unknown> = {};
  for (const [key, member] of Object.entries(value)) copy[key] = redactMember(key, member, value);
  return copy;
}

function redactMember(key: string, member: unknown, owner: object): unknown {
  switch (key) {
    case 'headers':
    case 'trailers':
      return (member as [string, string][]).map(([name, value]) => [
        name,
        isSecretField(name) ? REDACTED : redact(`: ${value}`).slice(': '.length),
      ]);
    case 'head': {
      const head = member as InspectedHead;
      if (!redactedHeads.has(head)) redactedHeads.set(head, redactMembers(head) as InspectedHead);
      return redactedHeads.get(head);
    }
    case 'bytes':
      return maskBytes(member as KeptBytes, owner as InspectedItem);
    // An excerpt is masked when it is made, and the rest are names.
    case 'excerpt':
    case 'hopByHop':
    case 'type':
    case 'code':
      return member;
    default:
      return redactMembers(member);
  }
}

/** A compressed body cannot be searched, and chunks can split a secret, so such bytes are left out. */
function maskBytes(bytes: KeptBytes, item: InspectedItem): KeptBytes {
  const head = item.type === 'error' ? item.head : item.type === 'warning' ? undefined : item;
  const isCoded =
    !('isDecoded' in item) && head?.headers.some(([name]) => /^content-encoding$/i.test(name));
  const raw = decodeLatin1(bytes.raw);
  const body = decodeLatin1(bytes.body);
  const maskedBody = isCoded ? '' : maskSecrets(body);
  const hidesBody = maskedBody !== body && (isCoded || head?.framing === 'chunked');
  const shown = hidesBody ? (/^.*?\n\r?\n/s.exec(raw)?.[0] ?? raw) : raw;
  return {
    ...bytes,
    raw: encodeLatin1(maskSecrets(shown)),
    body: encodeLatin1(maskedBody),
    isCut: bytes.isCut || shown !== raw,
  };
}
