import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { transform } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { root, typeErrors } from '../support/compiler.js';
import { until } from '../support/wait.js';
import { anchorOf, BLOCKS, PAGES } from './manual.js';
import { NOT_RUN, SETTINGS } from './settings.js';
import { hasServersFor, makeProject, Stage } from './stage.js';

const project = makeProject();
afterAll(() => rmSync(project, { recursive: true }));

const JOBS_MODULE = BLOCKS.find(({ code }) => code.startsWith('// jobs.ts\n')).code;
const STATED_OUTPUT = /(?:console\.log|\.run|\.enqueue)\(.*; \/\/ (.+)$/gm;
const SERVICE = /^backshift (work|dashboard) /;

/** Diagrams and samples of output. */
const NOT_CODE = ['text', 'json'];

const RUNNERS = {
  ts: runProgram,
  js: runProgram,
  sh: (stage, code, setting) => runCommands(stage, code.trim().split(/(?<!\\)\n+/), setting),
  ini: (stage, code, setting) => runCommands(stage, code.match(/(?<=^Exec\w+=).*/gm), setting),
  dockerfile: (stage, code, setting) =>
    runCommands(stage, [JSON.parse(code.replace(/^CMD/, '')).join(' ')], setting),
};

/** It must end by itself, fail no job, and print exactly what its comments and its setting say. */
async function runProgram(
  stage,
  code,
  { before = '', after, prints = [], logs, flags = '', check },
) {
  const whole = [before, code, after ? `${after}\nprocess.exit();` : ''].join('\n');
  stage.write('example.mjs', (await transform(whole, { loader: 'ts', target: 'node20' })).code);
  const program = stage.run(`node ${flags} example.mjs`);
  expect(await program.exited, program.stdout + program.stderr).toBe(0);
  if (logs) expect(program.stderr).toMatch(logs);
  else expect(program.stderr).not.toMatch(/The (job|attempt) failed/);
  const stated = [...code.matchAll(STATED_OUTPUT)].map(([, line]) => line);
  if (prints instanceof RegExp) expect(program.stdout).toMatch(prints);
  else expect(program.stdout.split('\n').slice(0, -1)).toEqual([...stated, ...prints]);
  await check?.(stage);
}

/** Each must succeed. A service runs on beside the later ones, and must then stop cleanly. */
async function runCommands(stage, lines, { after = [], prints, check }) {
  stage.write('jobs.ts', JOBS_MODULE);
  const programs = [];
  for (const line of lines.concat(after)) {
    // The installed programs are on the PATH. npx would ask the registry for one that is not.
    const command = line.replace(/npx |\S*node_modules\/\.bin\//g, '');
    const isService = SERVICE.test(`${command} `);
    const program = stage.run(isService ? `exec ${command}` : command);
    programs.push(program);
    if (isService) {
      const count = Number(command.match(/--count (\d+)/)?.[1] ?? 1);
      const isUp = () => program.stdout.match(/worker started|dashboard is at/g)?.length >= count;
      await until(() => isUp() || program.child.exitCode !== null, line);
      expect(isUp(), program.stderr).toBe(true);
    } else expect(await program.exited, `${line}\n${program.stderr}`).toBe(0);
  }
  const output = () => programs.map(({ stdout }) => stdout).join('');
  if (prints) await expect.poll(output).toMatch(prints);
  await check?.(stage, output());
  for (const program of programs) {
    program.child.kill('SIGTERM');
    expect(await program.exited, program.stderr).toBe(0);
  }
}

const EXAMPLES = BLOCKS.filter(
  ({ name, language }) => !NOT_CODE.includes(language) && !NOT_RUN[name],
);

test.for(EXAMPLES.map((block) => [block.name, block]))(
  '%s runs',
  // The first to ask for a shared server waits while it starts.
  { timeout: 180_000 },
  async ([name, { language, code }], { onTestFinished, skip }) => {
    expect(Object.keys(RUNNERS), 'the languages that can be run').toContain(language);
    skip(!hasServersFor(code));
    const stage = new Stage(project, onTestFinished);
    const pointed = await stage.pointAtServers(code);
    const setting = SETTINGS[name] ?? {};
    await setting.prepare?.(stage);
    await RUNNERS[language](stage, pointed, setting);
  },
);

test('every TypeScript example compiles', () => {
  const files = BLOCKS.filter(({ language }) => language === 'ts').map(({ name, code }, index) => {
    const file = join(project, `${index}-${name.replace(/\W/g, '-')}.mts`);
    writeFileSync(file, code);
    return file;
  });
  expect(files.length).toBeGreaterThan(20);
  expect(typeErrors(files)).toEqual([]);
}, 180_000);

test('each setting and exemption belongs to one example', () => {
  for (const key of Object.keys({ ...SETTINGS, ...NOT_RUN })) {
    expect(
      BLOCKS.filter(({ name }) => name === key),
      key,
    ).toHaveLength(1);
  }
});

test('an example cannot reach a server that it was not given', async ({ onTestFinished }) => {
  const other = createServer((socket) => socket.destroy());
  await once(other.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void other.close());
  const address = `127.0.0.1:${other.address().port}`;
  const stage = new Stage(project, onTestFinished);
  for (const command of [
    `node -e "fetch('http://${address}')"`,
    `node -e "new worker_threads.Worker(\\"fetch('http://${address}')\\", { eval: true, execArgv: [] }).on('exit', process.exit)"`,
    `backshift stats --store redis://${address}`,
  ]) {
    const program = stage.run(command);
    expect(await program.exited).toBe(1);
    expect(program.stderr).toContain(`may not connect to ${address}`);
  }
});

test('every link between pages leads somewhere', () => {
  const broken = PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, part]) => {
      try {
        const target = readFileSync(path ? join(root, dirname(page), path) : root + page, 'utf8');
        const anchors = [...target.matchAll(/^#+ (.*)$/gm)].map(([, title]) => anchorOf(title));
        return !part || anchors.includes(part) ? [] : `${page}: ${link}`;
      } catch {
        return `${page}: ${link}`;
      }
    }),
  );
  expect(broken).toEqual([]);
});
