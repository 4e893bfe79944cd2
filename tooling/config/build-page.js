// Builds src/page/app of the package in the current directory into one file, dist/page.html.
// Its Content Security Policy lets only its own script and style run, and lets it load nothing.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';

const APP = 'src/page/app';
const BROTLI_WASM = 'node_modules/brotli-dec-wasm/pkg/brotli_dec_wasm_bg.wasm';

/** @param {string} text */
const hashOf = (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

const { output } = await build({
  input: `${APP}/main.ts`,
  platform: 'browser',
  transform: { define: { BROTLI_WASM: JSON.stringify(readFileSync(BROTLI_WASM, 'base64')) } },
  write: false,
  output: { minify: true, codeSplitting: false },
});
const script = output[0].code;
// Either would change where a browser takes the script to end (HTML, section 4.12.1.3).
if (/<\/script|<!--/i.test(script)) throw new Error('The script cannot stand inside the page');
// A browser turns CRLF into LF before it takes the hash.
const style = readFileSync(`${APP}/style.css`, 'utf8').replaceAll('\r\n', '\n');

const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
  `style-src ${hashOf(style)}`,
  // For the empty icon, without which a browser would ask the host for one.
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

/** The licences of the libraries in the script, which ask to go with every copy. */
function licences() {
  const folders = output[0].moduleIds.flatMap(
    (id) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? [],
  );
  const texts = [...new Set(folders)].map((folder) => {
    const file = readdirSync(folder).find((name) => /^LICENSE(?:-MIT|$)/.test(name));
    if (file === undefined) throw new Error(`${folder} has no licence to put in the page`);
    return `${JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).name}:\n\n${readFileSync(join(folder, file), 'utf8')}`;
  });
  return `<!-- This page includes these libraries.\n\n${texts.join('\n')} -->`;
}

/** @type {Record<string, string>} */
const parts = {
  policy: `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
  style: `<style>${style}</style>`,
  script: `<script type="module">${script}</script>`,
  licences: licences(),
};
const template = readFileSync(`${APP}/index.html`, 'utf8');
writeFileSync(
  'dist/page.html',
  template.replace(/<!-- (\w+) -->/g, (_, name) => parts[name]),
);
