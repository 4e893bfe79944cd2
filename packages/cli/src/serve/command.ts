import { type Command, InvalidArgumentError } from 'commander';
import type { Launch } from '../terminal/output.js';
import type { ListenOptions } from './options.js';

/** Declares `h1 serve`. The code that does its work is loaded only when it runs. */
export function addServe(program: Command, launch: Launch): void {
  addListenOptions(program.command('serve'), 3000)
    .description('answer each request with its inspection as JSON')
    .addHelpText('after', '\nExits with 0 after Ctrl-C, 2 if it cannot listen.')
    .action((options: ListenOptions) =>
      launch(async (terminal) => (await import('./run.js')).serveInspections(options, terminal)),
    );
}

/** Gives a command `--port` and `--host`. */
export function addListenOptions(command: Command, defaultPort: number): Command {
  return command
    .option('--port <port>', 'the port to listen on; 0 picks a free one', readPort, defaultPort)
    .option('--host <address>', 'the address to listen on', '127.0.0.1');
}

function readPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 65535.');
}
