// Turns src/ into dist/, a file for a file, without checking types. A file is replaced in one step
// and only when it changed, so test runs may overlap.
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

export async function compile() {
  const files = await readdir(join(root, 'src'), { recursive: true });
  await Promise.all([bundlePage(), ...files.filter(isServerSource).map(compileFile)]);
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

// The dashboard's page goes into a module, where a user's bundler keeps it.
async function bundlePage() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['src/dashboard/ui/main.tsx'],
    outdir: 'dist',
    write: false,
    bundle: true,
    minify: true,
    metafile: true,
    format: 'esm',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    legalComments: 'none',
  });
  const output = (ending) => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const notices = await Promise.all([...new Set(packages)].sort().map(licenceOf));
  const script = JSON.stringify(notices.join('') + output('.js'));
  const style = JSON.stringify(output('.css'));
  const module = `export const script = ${script};\nexport const style = ${style};\n`;
  await emit('dashboard/built-page.js', module);
}

async function licenceOf(folder) {
  const text = await readFile(resolve(root, folder, 'LICENSE'), 'utf8');
  // A browser turns CRLF into LF before it checks the script's hash.
  return `/*! ${folder.split('node_modules/').at(-1)}\n\n${text.replaceAll('\r', '').trim()}\n*/\n`;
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
