import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ENTRIES, root } from '../support/compiler.js';
import { installed } from '../support/programs.js';
import { scratchFolder } from '../support/servers/server.js';

const scratch = scratchFolder('install');
const repository = join(scratch, 'repository');
afterAll(() => rmSync(scratch, { recursive: true }));

// What `npm test` exports would point a nested npm at this project.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  ),
);

async function run(cwd, program, ...args) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** Compiling SQLite again would take minutes, so its installer is offered this project's build. */
async function offerSqlite() {
  const folder = `${root}node_modules/better-sqlite3`;
  const build = 'build/Release/better_sqlite3.node';
  // The driver is optional, and a Node that has its own SQLite may have gone without.
  if (!existsSync(join(folder, build))) return;
  const { version } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const target = `node-v${process.versions.modules}-${process.platform}-${process.arch}`;
  const file = join(scratch, `better-sqlite3-v${version}-${target}.tar.gz`);
  await run(folder, 'tar', '-czf', file, build);
  env.npm_config_better_sqlite3_local_prebuilds = scratch;
}

const tool = (name) => `${root}node_modules/.bin/${name}`;

const RUN_A_JOB = `
  const app = createApp();
  const double = app.job('double', { perform: (n/*: number*/) => n * 2 });
  double.enqueue(21).then(async (ticket) => {
    await app.worker({ untilEmpty: true, lease: '5s' }).run();
    console.log((await ticket.result()).toFixed());
    await app.close();
  });`;

const FILES = {
  'package.json': '{ "private": true }',
  'esm.mjs': `import { createApp } from 'backshift'; ${RUN_A_JOB}`,
  'common.cjs': `const { createApp } = require('backshift'); ${RUN_A_JOB}
    for (const entry of ${JSON.stringify(Object.keys(ENTRIES))}) {
      if (entry !== 'backshift/otel') require(entry);
    }`,
  'typed.mts': `import { createApp } from 'backshift';
    ${Object.keys(ENTRIES)
      .map((entry) => (entry.endsWith('otel') ? '' : `import '${entry}';`))
      .join('')}
    ${RUN_A_JOB.replace(/\/\*|\*\//g, '')}`,
  'jobs.ts': `import { createApp } from 'backshift';
    export const app = createApp();
    app.job('shout', { perform: (word: string) => word.toUpperCase(), isolate: true });`,
};

/** Installs into an empty project, and uses it in every way. */
async function installAndUse(name, source, checks = []) {
  const project = join(scratch, name);
  mkdirSync(project);
  for (const [file, text] of Object.entries(FILES)) writeFileSync(join(project, file), text);
  const quick = ['--prefer-offline', '--no-audit', '--no-fund'];
  await run(project, 'npm', 'install', ...quick, source, '@types/node@20');

  await run(
    project,
    tool('tsc'),
    '--strict',
    ...checks,
    '--module',
    'nodenext',
    '--types',
    'node',
    'typed.mts',
  );
  for (const file of ['esm.mjs', 'common.cjs', 'typed.mjs']) {
    expect(await run(project, process.execPath, file)).toBe('42\n');
  }
  const cli = (...args) => run(project, join(project, 'node_modules/.bin/backshift'), ...args);
  const id = (await cli('enqueue', 'shout', '"hello"')).trim();
  await cli('work', 'jobs.ts', '--until-empty');
  expect(JSON.parse(await cli('status', id, '--json'))).toMatchObject({ result: 'HELLO' });
}

describe.runIf(installed('git'))('the package', { timeout: 400_000 }, () => {
  beforeAll(async () => {
    await offerSqlite();
    const files = await run(
      root,
      'git',
      'ls-files',
      '-z',
      '--cached',
      '--others',
      '--exclude-standard',
    );
    for (const file of files.split('\0').filter((one) => one && existsSync(root + one))) {
      cpSync(root + file, join(repository, file));
    }
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
    await run(repository, 'git', 'init');
    await run(repository, 'git', 'add', '.');
    await run(repository, 'git', ...identity, 'commit', '--no-gpg-sign', '-qm', 'Snapshot');
  });

  test('packs cleanly, and installs from its tarball', async () => {
    symlinkSync(`${root}node_modules`, join(repository, 'node_modules'));
    const packed = await run(repository, 'npm', 'pack', '--pack-destination', scratch);
    const tarball = join(scratch, packed.trim().split('\n').at(-1));
    await run(scratch, tool('publint'), '--strict', tarball);
    // Node 20.19 and later can require an ES module, which attw's CommonJS rules do not know.
    await run(scratch, tool('attw'), '--profile', 'esm-only', tarball);
    await installAndUse('from-tarball', tarball);
  });

  test('installs from a git URL', async () => {
    await installAndUse('from-git', `git+file://${repository}`, ['--skipLibCheck']);
  });
});
