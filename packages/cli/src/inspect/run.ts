import { inspect as readItems } from '@x/inspect';
import { EXIT_FAILED, EXIT_OK } from '../exit.js';
import { openInput } from '../input.js';
import { OutputClosed, type Terminal } from '../terminal/output.js';
import type { InspectOptions } from './options.js';
import { Report } from './report.js';

/** Runs `h1 inspect`, and gives its exit code. */
export async function inspect(
  file: string | undefined,
  options: InspectOptions,
  terminal: Terminal,
): Promise<number> {
  const { format, strict, method, redact, json, body } = options;
  const input = openInput(file);
  const report = new Report(input.name, options, terminal);
  const items = readItems(input.pieces, {
    format,
    strict,
    method,
    redact,
    parts: body ? 'all' : json ? undefined : 'heads',
    onFormat: (name) => report.setFormat(name),
  });
  try {
    if (body) await (await import('./bodies.js')).writeBodies(items, options, report, terminal.out);
    else for await (const item of items) await report.add(item);
    await report.flush();
  } catch (error) {
    // The input is malformed whether or not anyone is left to hear it.
    if (error instanceof OutputClosed && report.hasErrors) return EXIT_FAILED;
    if (!(error instanceof OutputClosed)) await report.flush();
    throw error;
  } finally {
    input.close();
  }
  return report.hasErrors ? EXIT_FAILED : EXIT_OK;
}
