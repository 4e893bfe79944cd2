import { readdirSync, readFileSync } from 'node:fs';
import { outline } from '../captures/read.js';

const folder = new URL('../../../../samples/saved/', import.meta.url);

/** Each saved file by its name, one byte to a character. */
export const SAVED = new Map(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'latin1')]),
);

export const bytes = (text) => Buffer.from(text, 'latin1');

/** The format that a text is taken for, and a line for each of its items. */
export async function summary(text, options = {}) {
  let format;
  const onFormat = (name) => {
    format = name;
  };
  const lines = await outline(bytes(text), { ...options, onFormat });
  return [format, ...lines];
}
