import { type Command, Option } from 'commander';
import { addListenOptions } from '../serve/command.js';
import type { Launch } from '../terminal/output.js';
import type { PageOptions } from './options.js';

const DEFAULT_PORT = 3001;

/** Declares `h1 page`. The code that does its work is loaded only when it runs. */
export function addPage(program: Command, launch: Launch): void {
  const command = program
    .command('page')
    .description('serve a page that inspects HTTP in a browser');
  const help = 'write the page to a file, or "-" for standard output, and do not serve it';
  addListenOptions(command, DEFAULT_PORT)
    .addOption(new Option('-o, --output <file>', help).conflicts(['port', 'host']))
    .addHelpText('after', '\nExits with 0 after Ctrl-C, 2 if it cannot listen or write.')
    .action((options: PageOptions) =>
      launch(async (terminal) => (await import('./run.js')).page(options, terminal)),
    );
}
