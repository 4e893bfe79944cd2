import { stat } from 'node:fs/promises';
import { inspect as readItems } from '@x/inspect';
import { EXIT_FAILED, EXIT_OK } from '../exit.js';
import { openInput, openLargeFile } from '../input.js';
import { OutputClosed, type Terminal } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import type { InspectOptions } from './options.js';
import { Report } from './report.js';

/** A pipe that has given less than this is slow, not long. */
const LONG_PIPE = 1024 * 1024;
const LARGE_FILE = 1024 * 1024;

/** Runs `h1 inspect`, and gives its exit code. */
export async function inspect(
  file: string | undefined,
  options: InspectOptions,
  terminal: Terminal,
): Promise<number> {
  const { format, strict, method, redact, json, body } = options;
  const { out, err } = terminal;
  // A body need not end its last line, which the progress would then draw over.
  const showsProgress = err.canRedraw && !(body && out.isTerminal);
  const size = await sizeOf(file);
  const input = file && (size ?? 0) > LARGE_FILE ? openLargeFile(file) : openInput(file);
  const pieces = showsProgress
    ? withProgress(input.pieces, size, err, size ? 0 : LONG_PIPE)
    : input.pieces;
  const report = new Report(input.name, options, terminal);
  const items = readItems(pieces, {
    format,
    strict,
    method,
    redact,
    parts: body ? 'all' : json ? undefined : 'heads',
    onFormat(name) {
      report.setFormat(name);
      if (name === 'pcap') collectGarbageSooner();
    },
  });
  try {
    if (body) await (await import('./bodies.js')).writeBodies(items, options, report, out);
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

/** V8 lets its heap grow to four times what is in use, and a capture may keep 16,000 connections. */
function collectGarbageSooner(): void {
  if (process.versions.bun || process.versions.deno) return;
  process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=40');
}

async function sizeOf(file: string | undefined): Promise<number | undefined> {
  if (file === undefined || file === '-') return undefined;
  // It is for the read to report a file that cannot be opened.
  return (await stat(file).catch(() => undefined))?.size || undefined;
}
