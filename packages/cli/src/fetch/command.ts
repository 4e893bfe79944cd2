import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Launch } from '../terminal/output.js';
import type { DataArgument, FetchOptions } from './options.js';

/** The longest that a timer can wait. */
const MAX_SECONDS = 2_147_483;

const SOCKS_FLAGS = [
  ['socks4', 'socks4', 'SOCKS4'],
  ['socks4a', 'socks4a', 'SOCKS4, where the proxy resolves names'],
  ['socks5', 'socks5', 'SOCKS5'],
  ['socks5-hostname', 'socks5h', 'SOCKS5, where the proxy resolves names'],
] as const;

/** Declares `h1 fetch`. The code that does its work is loaded only when it runs. */
export function addFetch(program: Command, launch: Launch): void {
  // Two flags fill one list, since their order is the order of the body.
  const data: DataArgument[] = [];
  const addData = (isBinary: boolean) => (text: string) => data.push({ text, isBinary });
  const command = program
    .command('fetch')
    .description("send a request, with curl's flags")
    .argument('<url>', 'an http or https URL; http:// may be left out')
    .option('-X, --request <method>', 'the method to send')
    .option('-H, --header <field>', '"Name: value", "Name:" to drop a default, or @file', collect)
    .option('-d, --data <data>', 'POST text, or @file or @- less its line ends', addData(false))
    .option('--data-binary <data>', 'as --data, but send a file as it is', addData(true))
    .addOption(
      new Option('-I, --head', 'send HEAD and show the head')
        .conflicts(['data', 'dataBinary'])
        .implies({ include: true }),
    )
    .option('-i, --include', 'write each response head before the body')
    .option('-L, --location', 'follow redirects')
    .option('-o, --output <file>', 'write to a file')
    .option('-f, --fail', 'exit with 1, and write no body, for a status of 400 or more')
    .option('--compressed', 'ask for gzip, deflate or brotli, and undo it')
    .option('--cacert <file>', 'trust only the certificates in this PEM file')
    .option('-k, --insecure', "do not verify the server's certificate")
    .option('-m, --max-time <seconds>', 'give up after this long', readSeconds)
    .option('--tolerate <names>', 'faults to accept in a response, with commas, or "all"', collect)
    .option('-v, --verbose', 'show the wire on standard error, without credentials')
    .addHelpText('after', '\nExits with 0 if answered, 1 if the request failed, 2 for wrong usage.')
    .action((url: string, options: FetchOptions) =>
      launch(async (terminal) =>
        (await import('./run.js')).fetchUrl(url, { ...options, data }, terminal),
      ),
    );
  addProxyFlags(command);
}

function addProxyFlags(command: Command): void {
  command
    .optionsGroup('Proxies:')
    .option('-x, --proxy <url>', 'an HTTP or SOCKS proxy, or "" for none; else the environment');
  for (const [flag, scheme, meaning] of SOCKS_FLAGS) {
    // As in curl, the last flag that names a proxy wins, and a scheme other than http wins over it.
    command.option(`--${flag} <host>`, meaning).on(`option:${flag}`, (host: string) => {
      const url = host.replace(/^(?:http:\/\/|(?![a-z\d]+:\/\/)(?=.))/i, `${scheme}://`);
      command.setOptionValueWithSource('proxy', url, 'cli');
    });
  }
  command
    .addOption(new Option('--proxy-pac <file>', 'let a PAC file or URL choose').conflicts('proxy'))
    .option('--noproxy <hosts>', 'hosts to reach directly, with commas, or "*"; replaces no_proxy')
    .option('-U, --proxy-user <user:password>', "the proxy's credentials")
    .option('--proxy-basic', 'send them only as Basic')
    .option('--proxy-digest', 'send them only as Digest')
    .option('--proxy-anyauth', 'ask the proxy first, and use the safest scheme that it offers')
    .option('--proxy-header <field>', 'as --header, for the proxy', collect)
    .option('-p, --proxytunnel', 'use CONNECT for an http URL too')
    .option('--proxy-cacert <file>', 'as --cacert, for an https:// proxy')
    .option('--proxy-insecure', 'as --insecure, for an https:// proxy');
}

function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

function readSeconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Math.min(Number(text), MAX_SECONDS);
  throw new InvalidArgumentError('Give a number of seconds, such as 2.5.');
}
