// Loaded before an example. It reports what each commented `console.log` prints, on descriptor 3.
import { writeSync } from 'node:fs';
import { format } from 'node:util';

/** @type {(id: number) => typeof console.log} */
const recordedLog =
  (id) =>
  (...values) => {
    writeSync(3, `${JSON.stringify({ id, text: format(...values) })}\n`);
    console.log(...values);
  };
Object.assign(globalThis, { recordedLog });
