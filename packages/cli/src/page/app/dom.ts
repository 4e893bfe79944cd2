// The only way that anything gets on the page. Strings become text nodes, and never markup.
import { escapeBytes } from '../../terminal/escape.js';

/** What an element may hold. `undefined` and `false` stand for nothing. */
export type Child = Node | string | undefined | false;

/** Makes an element. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: readonly Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== '') made.className = className;
  for (const child of children) if (child) made.append(child);
  return made;
}

/** The element of index.html that has this ID. */
export function byId<Found extends HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

/** A button that shows more of something, and takes its own place away. */
export function moreButton(label: string, more: () => readonly HTMLElement[]): HTMLElement {
  const button = element('button', 'more', label);
  button.addEventListener('click', () => {
    const shown = more();
    button.replaceWith(...shown);
    // The focus would otherwise fall back to the top of the page.
    shown[0].tabIndex = Math.max(shown[0].tabIndex, -1);
    shown[0].focus({ preventScroll: true });
  });
  return button;
}

/** Bytes, one to a character: UTF-8 as text, and the rest as escapes that look unlike text. */
export function visible(bytes: string): DocumentFragment {
  const fragment = document.createDocumentFragment();
  for (const [run] of bytes.matchAll(/[ -~]+|[\x80-\xff]+|[^ -~\x80-\xff]+/g)) {
    const text = escapeBytes(run);
    fragment.append(text !== run && text.includes('\\') ? element('span', 'escape', text) : text);
  }
  return fragment;
}

/** A number with its noun: "1 byte", "2,048 bytes". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
