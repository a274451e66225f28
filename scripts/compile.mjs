// Turns src/ into dist/, a file for a file, without checking types. A file is replaced in one step
// and only when it changed, so test runs may overlap.
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transform } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

export async function compile() {
  const files = await readdir(join(root, 'src'), { recursive: true });
  await Promise.all(files.filter(isServerSource).map(compileFile));
}

function isServerSource(file) {
  return file.endsWith('.ts') && !file.endsWith('.d.ts') && !/^dashboard[\\/]ui[\\/]/.test(file);
}

async function compileFile(file) {
  const source = await readFile(join(root, 'src', file), 'utf8');
  const { code } = await transform(source, {
    loader: 'ts',
    target: 'node20.19',
    sourcefile: file,
    tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
  });
  await emit(file.replace(/\.ts$/, '.js'), code);
}

async function emit(file, text) {
  const path = join(root, 'dist', file);
  if ((await readFile(path, 'utf8').catch(() => undefined)) === text) return;
  await mkdir(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}`;
  await writeFile(draft, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  await rename(draft, path);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await compile();
