import { readdirSync, readFileSync } from 'node:fs';
import { root } from '../support/compiler.js';

export const PAGES = [
  'README.md',
  ...readdirSync(`${root}docs`, { recursive: true })
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
].map((page) => ({ page, text: readFileSync(root + page, 'utf8') }));

export const anchorOf = (title) =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

const HEADING_OR_BLOCK = /^#+ ([^\n]*)|^ *(```+|~~~+)([^\n]*)\n(.*?)^ *\2$/gms;

/** Every code block. Its `name` is its page, the heading above it and its language. */
export const BLOCKS = PAGES.flatMap(({ page, text }) => {
  let anchor = '';
  return [...text.matchAll(HEADING_OR_BLOCK)].flatMap(([, title, , language, code]) => {
    if (title) anchor = anchorOf(title);
    return title ? [] : { name: `${page}#${anchor} ${language}`, language, code };
  });
});
