// One card for each message of the chosen exchange.
import type { InspectedHead, InspectedItem, KeptBytes, Place } from '@x/inspect';
import { escapeText } from '../../terminal/escape.js';
import { bodyView } from './body-view.js';
import { type Child, counted, element, moreButton, visible } from './dom.js';
import { headOf, type Problem, problemsOf, toneOfStatus } from './exchanges.js';
import { rawView } from './raw-view.js';

/** An exchange can have any number of interim responses. */
const CARDS_AT_ONCE = 8;

const FRAMINGS: Readonly<Record<InspectedHead['framing'], string>> = {
  none: 'No body',
  fixed: 'By Content-Length',
  chunked: 'In chunks',
  close: 'Until the connection closes',
};

/** The cards of some items. */
export function cardsOf(items: readonly InspectedItem[]): HTMLElement[] {
  const cards = items.slice(0, CARDS_AT_ONCE).map(cardOf);
  const rest = items.slice(CARDS_AT_ONCE);
  if (rest.length === 0) return cards;
  return [...cards, moreButton(counted(rest.length, 'more message'), () => cardsOf(rest))];
}

function cardOf(item: InspectedItem): HTMLElement {
  const head = headOf(item);
  const problems = problemsOf(item);
  const bytes = item.type === 'warning' ? undefined : item.bytes;
  return element(
    'article',
    '',
    element(head ? 'p' : 'h2', 'kind', head?.type ?? item.type),
    head && startLineOf(head),
    element('p', 'place faint', ...placeOf(item)),
    ...problems.map(problemOf),
    ...(head ? partsOf(item, head, bytes) : []),
    ...(bytes?.raw.length ? section('Raw bytes', rawView(bytes, problems)) : []),
    bytes?.isCut && element('p', 'faint', 'The page did not keep all the bytes of this message.'),
  );
}

function partsOf(item: InspectedItem, head: InspectedHead, bytes: KeptBytes | undefined): Child[] {
  const whole = item.type === 'request' || item.type === 'response' ? item : undefined;
  const framing = [
    FRAMINGS[head.framing],
    whole && head.framing !== 'none' && counted(whole.bodySize, 'byte'),
    whole?.inTunnel && 'inside a tunnel',
    whole?.opaqueSize && `then ${counted(whole.opaqueSize, 'byte')} of another protocol`,
  ];
  const parts = [
    ...fieldsOf('Fields', head.headers),
    ...fieldsOf('Trailers', whole?.trailers ?? []),
    ...section('Framing', element('p', '', framing.filter(Boolean).join(', '))),
  ];
  if (!bytes?.body.length) return parts;
  const pending = element('p', 'faint', 'Decoding…');
  const isRewritten = problemsOf(item).some(({ code }) => code === 'notWireBytes');
  bodyView(head, bytes.body, { isDecoded: whole?.isDecoded === true, isRewritten }).then(
    (nodes) => {
      pending.replaceWith(...nodes);
    },
  );
  return [...parts, ...section('Body', pending)];
}

function section(title: string, content: HTMLElement): Child[] {
  return [element('h3', '', title), content];
}

function startLineOf(head: InspectedHead): HTMLElement {
  const version = element('span', 'faint', `${head.protocol ?? 'HTTP'}/${head.version}`);
  if (head.type === 'request') {
    return element('h2', 'start', `${head.method} ${escapeText(head.target)} `, version);
  }
  const status = ` ${head.statusCode} ${escapeText(head.reasonPhrase)}`;
  return element('h2', 'start', version, element('span', toneOfStatus(head.statusCode), status));
}

function placeOf({ line, packet, record, time, source, destination, url }: Place): Child[] {
  const facts = [
    source && `${source} → ${destination}`,
    url,
    line && `line ${line}`,
    packet && `packet ${packet}`,
    record && `record ${record}`,
    // `toJSON` gives null for a time that no date can hold.
    time !== undefined && new Date(time).toJSON(),
  ];
  return facts.map((fact) => (fact ? element('span', '', escapeText(fact)) : undefined));
}

function problemOf({ tone, code, message }: Problem): HTMLElement {
  return element('p', `problem ${tone}`, element('code', '', code), escapeText(message));
}

function fieldsOf(title: string, fields: InspectedHead['headers']): Child[] {
  if (fields.length === 0) return [];
  const rows = fields.map(([name, value]) => {
    const heading = element('th', '', visible(name));
    heading.scope = 'row';
    return element('tr', '', heading, element('td', '', visible(value)));
  });
  return section(title, element('table', '', ...rows));
}
