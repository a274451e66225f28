import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transform } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { root, typeErrors } from '../support/compiler.js';
import { startNode } from '../support/processes.js';
import { scratchFolder } from '../support/servers/server.js';

const PAGES = [
  'README.md',
  ...readdirSync(`${root}docs`, { recursive: true })
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
].map((page) => ({ page, text: readFileSync(root + page, 'utf8') }));

const BLOCKS = PAGES.flatMap(({ page, text }) =>
  [...text.matchAll(/^```(\w+)( fragment)?\n(.*?)^```$/gms)].map((match) => ({
    where: `${page}:${text.slice(0, match.index).split('\n').length}`,
    language: match[1],
    isFragment: Boolean(match[2]),
    code: match[3],
  })),
);

// A project that has installed Backshift, with a folder for each example.
const project = scratchFolder('docs');
mkdirSync(join(project, 'node_modules'));
symlinkSync(root, join(project, 'node_modules/backshift'));
for (const name of readdirSync(`${root}node_modules`)) {
  symlinkSync(`${root}node_modules/${name}`, join(project, 'node_modules', name));
}
afterAll(() => rmSync(project, { recursive: true }));

const programs = BLOCKS.filter(({ language }) => ['ts', 'js'].includes(language)).map((block) => {
  const folder = join(project, block.where.replace(/\W/g, '-'));
  mkdirSync(folder);
  writeFileSync(join(folder, 'example.mts'), block.code);
  return { ...block, folder };
});

test('every TypeScript example compiles', () => {
  const typed = programs.filter(({ language }) => language === 'ts');
  expect(typed.length).toBeGreaterThan(20);
  expect(typeErrors(typed.map(({ folder }) => join(folder, 'example.mts')))).toEqual([]);
}, 180_000);

test.for(programs.filter(({ isFragment }) => !isFragment))(
  'the example at $where runs, and prints what it says',
  async ({ code, folder }, { onTestFinished }) => {
    const file = join(folder, 'example.mjs');
    writeFileSync(file, (await transform(code, { loader: 'ts', target: 'node20' })).code);
    const program = startNode(file, [], { cwd: folder });
    onTestFinished(program.kill);
    expect(await program.exited, program.stderr).toBe(0);
    for (const [, promised] of code.matchAll(/(?:console\.log\(.*|\.run\(\);) \/\/ (.+)$/gm)) {
      expect(program.stdout).toContain(promised);
    }
  },
);

test('every shell example names a real command and its flags', async () => {
  const lines = BLOCKS.filter(({ language }) => ['sh', 'ini'].includes(language)).flatMap(
    ({ code }) => [...code.replaceAll('\\\n', '').matchAll(/\bbackshift ([a-z][^#|\n]*)/g)],
  );
  const helps = new Map();
  const help = async (words) => {
    const program = startNode(`${root}dist/cli/bin.js`, [...words, '--help']);
    await program.exited;
    // A command with several forms lists by default.
    const isGroup = program.stdout.includes('(the default)\n') && words.length === 1;
    return program.stdout + (isGroup ? await help([...words, 'list']) : '');
  };
  expect(lines.length).toBeGreaterThan(5);
  for (const [, line] of lines) {
    const [words] = line.match(/^[a-z-]+( [a-z][a-z-]*\b(?![./]))?/);
    if (!helps.has(words)) helps.set(words, await help(words.split(' ')));
    expect(helps.get(words), line).toContain(`Usage: backshift ${words.split(' ')[0]}`);
    for (const flag of line.match(/--[a-z-]+/g) ?? [])
      expect(helps.get(words), line).toContain(flag);
  }
}, 180_000);

test('every link between pages leads somewhere', () => {
  const anchor = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, part]) => {
      try {
        const target = readFileSync(path ? join(root, dirname(page), path) : root + page, 'utf8');
        const anchors = [...target.matchAll(/^#+ (.*)$/gm)].map(([, title]) => anchor(title));
        return !part || anchors.includes(part) ? [] : `${page}: ${link}`;
      } catch {
        return `${page}: ${link}`;
      }
    }),
  );
  expect(broken).toEqual([]);
});
