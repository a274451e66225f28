import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { installed } from '../support/programs.js';
import { cliOn, jsonLines, linesOf, MODULE } from './harness.js';

const test = cliOn('sqlite');
const numbered = (count, pad = '') =>
  Array.from({ length: count }, (_, n) => `${JSON.stringify({ n, pad })}\n`).join('');

describe.concurrent('enqueue', () => {
  test('prints an id that status and cancel take', async ({ expect, run, app }) => {
    const args = '{"big":12345678901234567890123}';
    const { stdout } = await run(['enqueue', 'echo', args, '--queue', 'mail', '--delay', '1h']);
    const id = stdout.trim();
    expect((await app.delayed.list()).jobs).toMatchObject([
      { id, queue: 'mail', args: { big: 12345678901234567890123n } },
    ]);
    expect((await run(['status', id, '--json'])).stdout).toContain(`"args":${args}`);
    expect((await run(['cancel', id])).code).toBe(0);
    expect((await run(['status', id])).stdout).toMatch(/^state +cancelled$/m);
    expect(await run(['cancel', id])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('ended already'),
    });
    expect((await run(['status', 'nobody'])).code).toBe(1);
  });

  test("--module applies the job's definition", async ({ expect, run, json, app }) => {
    const report = (args) => ['enqueue', 'report', args, '--module', MODULE];
    const first = await json(report('{"year":2026}'));
    expect(await json(report('{"year":2026}'))).toEqual({ id: first.id, duplicate: true });
    expect((await run(report('{"year":"next"}'))).stderr).toContain('args.year');
    expect((await run(['enqueue', 'reprot', '-m', MODULE])).stderr).toContain("mean 'report'");
    expect(await app.stats()).toMatchObject({ waiting: 1, queues: { reports: { waiting: 1 } } });
  });

  test('encrypted arguments show only with the module', async ({ expect, json }) => {
    const env = { ENCRYPT: '1' };
    const { id } = await json(['enqueue', 'echo', '"secret"', '-m', MODULE], { env });
    expect((await json(['status', id])).args).toBe('[encrypted]');
    expect((await json(['status', id, '-m', MODULE], { env })).args).toBe('secret');
  });

  test('--wait prints the result, or fails with the job', async ({ expect, run, launch }) => {
    launch(['work', MODULE, '--queues', 'default']);
    const done = await run(['enqueue', 'echo', '[1,2]', '--wait']);
    expect([done.code, linesOf(done.stdout)[1]]).toEqual([0, '[1,2]']);
    const failed = await run(['enqueue', 'fail', '"too far"', '--wait', '--json']);
    expect([failed.code, JSON.parse(failed.stdout).error.message]).toEqual([1, 'too far']);
    const late = await run(['enqueue', 'echo', '-q', 'nobody', '--wait', '--timeout', '50ms']);
    expect([late.code, late.stderr]).toEqual([1, expect.stringContaining('did not end within')]);
  });

  test('--file reads what Windows saves, in order', async ({ expect, run, app, folder }) => {
    const text = '\ufeff{"name":"Zoë 🎉"}\r\n\r\n{"id":9007199254740993}\r\n';
    writeFileSync(join(folder, 'jobs.jsonl'), Buffer.from(text, 'utf16le'));
    const printed = jsonLines(
      (await run(['enqueue', 'echo', '-f', 'jobs.jsonl', '--json'])).stdout,
    );
    expect((await app.queue('default').list()).jobs).toMatchObject([
      { id: printed[0].id, args: { name: 'Zoë 🎉' } },
      { id: printed[1].id, args: { id: 9007199254740993n } },
    ]);
  });

  test.for([
    ['{"year":1,}', /Line 3001 of standard input: This is not valid JSON/],
    ['{"year":"x"}', /Line 3001 of standard input: .*args\.year/],
  ])(
    'a bad last line on stdin enqueues nothing: %s',
    async ([last, message], { expect, run, app }) => {
      const input = `${`{"year":1,"pad":"${'x'.repeat(50)}"}\n`.repeat(3000)}${last}`;
      const result = await run(['enqueue', 'report', '-', '-m', MODULE], { input });
      expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
      expect((await app.stats()).waiting).toBe(0);
    },
  );

  test('an input larger than the heap goes through', async ({ expect, run, app }) => {
    const input = `[${linesOf(numbered(1500, 'x'.repeat(32_000))).join(',')}]`;
    const env = { NODE_OPTIONS: '--max-old-space-size=32' };
    expect((await run(['enqueue', 'echo', '--file', '-'], { input, env })).code).toBe(0);
    expect((await app.stats()).waiting).toBe(1500);
  });

  test('a reader that leaves early loses no job', async ({ expect, launch, app }) => {
    const program = launch(['enqueue', 'echo', '-']);
    program.child.stdout.destroy();
    program.child.stdin.end(numbered(2500));
    expect(await program.exited).toBe(0);
    expect(program.stderr).toMatch(/2500 jobs enqueued\.\n$/);
    expect((await app.stats()).waiting).toBe(2500);
  });

  test.runIf(installed('script', 'bsdutils'))(
    'a terminal gets a progress bar',
    async ({ expect, onTerminal, folder }) => {
      writeFileSync(join(folder, 'jobs.jsonl'), numbered(3));
      const terminal = onTerminal(['enqueue', 'echo', '--file', 'jobs.jsonl']);
      expect(await terminal.exited).toBe(0);
      expect(terminal.screen).toMatch(/Enqueuing \[#+\] 100% 3/);
    },
  );
});
