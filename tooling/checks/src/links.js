import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import GithubSlugger from 'github-slugger';
import { pagesOf, tokensOf } from './markdown.js';
import { isInside, packagesOf } from './workspace.js';

/** @typedef {ReturnType<typeof tokensOf>[number]} Token */

const EXTERNAL = /^(?:[a-z][a-z\d+.-]*:|\/\/)/i;

/**
 * A line for each relative link or image whose file or heading does not exist. A package's README
 * is also shown on npm, where no other file is beside it.
 * @param {string} root
 */
export function linkProblems(root) {
  const packages = packagesOf(root).map(({ folder }) => folder);
  return pagesOf(root).flatMap((page) => {
    const standsAlone = packages.includes(dirname(page));
    return tokensOf(page)
      .flatMap(linksOf)
      .filter((link) => !EXTERNAL.test(link))
      .filter((link) => (standsAlone && !link.startsWith('#')) || !resolves(root, page, link))
      .map((link) => `${relative(root, page)}: ${link}`);
  });
}

/**
 * @param {Token} token
 * @returns {string[]}
 */
function linksOf(token) {
  if (token.type === 'link_open') return [`${token.attrGet('href')}`];
  if (token.type === 'image') return [`${token.attrGet('src')}`];
  return [...htmlAttributes(token, 'href|src|srcset'), ...(token.children ?? []).flatMap(linksOf)];
}

/**
 * @param {string} root
 * @param {string} page
 * @param {string} link
 */
function resolves(root, page, link) {
  const [location, anchor] = link.split('#');
  const path = percentDecode(location.split('?')[0]);
  const file = path ? join(path.startsWith('/') ? root : dirname(page), path) : page;
  if (!isInside(root, file) || !existsSync(file)) return false;
  return !anchor || !file.endsWith('.md') || anchorsOf(file).includes(percentDecode(anchor));
}

/** @param {string} file */
function anchorsOf(file) {
  const slugger = new GithubSlugger();
  return tokensOf(file).flatMap((token, index, tokens) => {
    if (token.type !== 'heading_open') {
      return [token, ...(token.children ?? [])].flatMap((part) => htmlAttributes(part, 'id|name'));
    }
    const words = (tokens[index + 1].children ?? []).filter(({ type }) =>
      /^(text|code_inline)$/.test(type),
    );
    return slugger.slug(words.map(({ content }) => content).join(''));
  });
}

/**
 * @param {Token} token
 * @param {string} names A pattern.
 */
function htmlAttributes({ type, content }, names) {
  if (!type.startsWith('html_')) return [];
  const attribute = new RegExp(`\\s(?:${names})=["']([^"'\\s]+)`, 'g');
  return [...content.matchAll(attribute)].map((match) => match[1]);
}
