// The captures and cases in samples/, as wire text.
import { readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../../../samples/', import.meta.url);

/** @type {{ kind: string, wire: string }[]} */
const cases = ['messages', 'odd-peers'].flatMap((name) =>
  readFileSync(new URL(`cases/${name}.jsonl`, ROOT), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line)),
);

/** @param {string} kind */
function captures(kind) {
  return readdirSync(new URL('captures/', ROOT))
    .filter((name) => name.startsWith(`${kind}-`))
    .sort()
    .map((name) => readFileSync(new URL(`captures/${name}`, ROOT), 'latin1'));
}

/** @param {string} kind */
function samplesOf(kind) {
  return [...captures(kind), ...cases.filter((each) => each.kind === kind).map(({ wire }) => wire)];
}

/** Samples by kind. */
export const SAMPLES = {
  request: samplesOf('request'),
  response: [...samplesOf('response'), ...captures('connect')],
  connect: captures('connect'),
};
