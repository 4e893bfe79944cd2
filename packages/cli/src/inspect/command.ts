import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Launch } from '../terminal/output.js';
import { FORMAT_NAMES, type InspectOptions } from './options.js';

/** Declares `h1 inspect`. The code that does its work is loaded only when it runs. */
export function addInspect(program: Command, launch: Launch): void {
  program
    .command('inspect')
    .description('show the requests and responses in a file')
    .argument('[file]', 'messages, a log, a paste or a capture; standard input if left out or "-"')
    .option('--json', 'write one line of JSON for each message')
    .addOption(new Option('--body', 'write only the bodies, decoded').conflicts(['json', 'redact']))
    .addOption(
      new Option('--no-decode', 'as --body, but leave gzip and other codings on').implies({
        body: true,
      }),
    )
    .addOption(
      new Option('--format <name>', 'how to read it, if not as its content suggests').choices(
        FORMAT_NAMES,
      ),
    )
    .option('--strict', 'take only wire bytes, and tolerate and repair nothing')
    .option('--method <method>', 'what the responses answer, such as HEAD or CONNECT', readMethod)
    .option('--redact', 'hide passwords, cookies and tokens')
    .addHelpText(
      'after',
      '\nExits with 0 if read, 1 if malformed or cut off, 2 if it cannot start.',
    )
    .action((file: string | undefined, options: InspectOptions) =>
      launch(async (terminal) => (await import('./run.js')).inspect(file, options, terminal)),
    );
}

function readMethod(text: string): string {
  if (/^[a-z][\w-]*$/i.test(text)) return text.toUpperCase();
  throw new InvalidArgumentError('Give a method, such as HEAD.');
}
