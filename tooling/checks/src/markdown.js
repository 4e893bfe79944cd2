import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { filesIn, packagesOf } from './workspace.js';

/**
 * The README, each package's README, and every page under `docs/`.
 * @param {string} root
 */
export function pagesOf(root) {
  return [root, ...packagesOf(root).map(({ folder }) => folder)]
    .map((folder) => join(folder, 'README.md'))
    .filter((file) => existsSync(file))
    .concat(filesIn(join(root, 'docs'), /\.md$/));
}

/**
 * The block tokens of a Markdown file.
 * @param {string} file
 */
export function tokensOf(file) {
  return new MarkdownIt({ html: true }).parse(readFileSync(file, 'utf8'), {});
}
