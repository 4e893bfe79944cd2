import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { redactUsageError } from './credentials.js';
import { CommandError, EXIT_FAILED, EXIT_OK, EXIT_USAGE } from './exit.js';
import { addFetch } from './fetch/command.js';
import { addInspect } from './inspect/command.js';
import { addPage } from './page/command.js';
import { addServe } from './serve/command.js';
import { escapeLines, escapeText } from './terminal/escape.js';
import { type Launch, Output, OutputClosed, type Terminal } from './terminal/output.js';

/** Runs `h1` with these arguments, and gives its exit code. */
export async function main(
  args: readonly string[],
  terminal: Terminal = { out: new Output(process.stdout), err: new Output(process.stderr) },
): Promise<number> {
  let exitCode = EXIT_OK;
  const program = new Command('h1')
    .description('HTTP/1.1 from the command line')
    .option('-V, --version', 'show the version and the header scanner in use')
    .showHelpAfterError('Add --help for usage.')
    .configureOutput({
      writeErr: (text) => terminal.err.note(text),
      outputError: (text, write) => write(escapeLines(redactUsageError(text))),
    })
    .exitOverride();
  program.on('option:version', () => {
    throw new VersionWanted();
  });
  const launch: Launch = async (run) => {
    exitCode = await run(terminal);
  };
  for (const add of [addInspect, addFetch, addServe, addPage]) add(program, launch);

  try {
    await program.parseAsync(args, { from: 'user' }).catch(async (error: unknown) => {
      if (!(error instanceof VersionWanted)) throw error;
      await terminal.out.write(await versionLine());
    });
    await terminal.out.flush();
    return exitCode;
  } catch (error) {
    if (error instanceof OutputClosed) return exitCode;
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_OK : EXIT_USAGE;
    const message = error instanceof Error ? error.message : String(error);
    terminal.err.note(`${terminal.err.paint('red', 'error')}: ${escapeText(message)}\n`);
    return error instanceof CommandError ? error.exitCode : EXIT_FAILED;
  }
}

/** Stops Commander, whose own `version` would have every run load the scanner first. */
class VersionWanted extends Error {}

async function versionLine(): Promise<string> {
  const { scannerName } = await import('@x/headers/scanner');
  const manifest = readFileSync(new URL('../package.json', import.meta.url), 'utf8');
  return `h1 ${JSON.parse(manifest).version} (scanner: ${scannerName()})\n`;
}
