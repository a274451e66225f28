import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { createProgram } from '../../src/cli/main.js';
import { toSettings } from '../../src/worker/options.js';
import { freePort } from '../support/servers/server.js';
import { BIN, cliOn, finish, linesOf, MODULE } from './harness.js';

const test = cliOn('sqlite');
const everyCommand = (command) => [command, ...command.commands.flatMap(everyCommand)];

describe.concurrent('usage', () => {
  test('every help has an example', ({ expect }) => {
    for (const command of everyCommand(createProgram())) {
      let help = '';
      const writeOut = (text) => {
        help += text;
      };
      command.configureOutput({ writeOut }).outputHelp();
      expect(help, command.name()).toMatch(/Examples:\n.*backshift /);
    }
  });

  test('every worker option is a flag of work', ({ expect }) => {
    const work = createProgram().commands.find((command) => command.name() === 'work');
    const flags = [...work.options.map((option) => option.attributeName()), 'module'];
    expect(flags).toEqual(expect.arrayContaining(Object.keys(toSettings({}))));
  });

  test('--help loads commander and none of the core', async ({ expect, start, folder }) => {
    const env = { NODE_V8_COVERAGE: folder };
    expect((await finish(start(BIN, ['--help'], { env }))).code).toBe(0);
    const { result } = JSON.parse(readFileSync(join(folder, readdirSync(folder)[0]), 'utf8'));
    const files = result.map(({ url }) => url).filter((url) => url.startsWith('file:'));
    expect(files.join()).toContain('commander');
    expect(files.filter((url) => !/\/(dist\/(cli|base)|commander)\//.test(url))).toEqual([]);
  });

  test.for([
    [['stast'], /Did you mean stats/],
    [['work', MODULE, '--concurency', '2'], /Did you mean --concurrency/],
    [['work', MODULE, '--count', '2', '--grace', 'soon'], /grace must be/],
    [['work'], /Name the module/],
    [['enqueue', 'echo', '{year:1}'], /not valid JSON/],
    [['enqueue', 'echo', '--at', '2027-02-30'], /real date/],
    [['failed', 'retry'], /Say which jobs/],
    [['workers', 'stop'], /Say which worker/],
  ])('wrong usage exits with 2: %j', async ([args, message], { expect, run }) => {
    expect(await run(args)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  test.for([
    ['missing.ts', undefined, /There is no file/, []],
    ['throws.mjs', 'throw new Error("no config")', /threw while it loaded: no config/, ['-n', '2']],
    ['empty.cjs', 'exports.other = 1', /exports no app/, ['--detach']],
  ])(
    'a bad module gets one message: %s',
    async ([file, text, message, more], { expect, run, folder }) => {
      if (text) writeFileSync(join(folder, file), text);
      const { code, stderr } = await run(['work', file, ...more]);
      expect(code).toBe(1);
      expect(linesOf(stderr)).toEqual([expect.stringMatching(message)]);
    },
  );

  test('a command that reads makes no SQLite file', async ({ expect, run, folder }) => {
    const { code, stderr } = await run(['stats', '--store', 'sqlite:typo.db']);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/no SQLite file .*typo\.db/)]);
    expect(existsSync(join(folder, 'typo.db'))).toBe(false);
    const made = await run(['enqueue', 'echo', '--store', 'sqlite:typo.db']);
    expect(made.stderr).toMatch(/Starting a new SQLite file, .*typo\.db/);
  });

  test.for([
    (url) => ['stats', '--store', url, '--store-timeout', '500ms', '--verbose'],
    (url) => ['stats', `--stroe=${url}`],
    (url) => [url],
    (url) => ['work', url],
  ])('no complaint shows a password: %#', async (argsWith, { expect, run }) => {
    const port = await freePort();
    const { code, stdout, stderr } = await run(argsWith(`redis://:hunter2@127.0.0.1:${port}`));
    expect(code).not.toBe(0);
    expect(stderr).toContain(`127.0.0.1:${port}`);
    expect(stdout + stderr).not.toContain('hunter2');
  });
});
