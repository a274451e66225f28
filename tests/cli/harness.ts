import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readLines } from '../support/processes.js';
import { testOn } from '../support/stores.js';
import { until } from '../support/wait.js';

export const BIN = fileURLToPath(new URL('../../dist/cli/bin.js', import.meta.url));
export const MODULE = fileURLToPath(new URL('app.mjs', import.meta.url));

/**
 * A `test` on one store, which also gets:
 *
 * - `launch(args, options)`: the command line, pointed at the test's place
 * - `run(args, { input, env })`: the same to its end, as `{ code, stdout, stderr }`
 * - `json(args)`: what it prints under `--json`
 * - `onTerminal(args)`: the same on a pseudo-terminal, with `type(text)`
 * - `hold()`: a job that some worker has begun, and that runs until `release()`
 */
export function cliOn(store) {
  return testOn(store).extend({
    flags: ({ place }, use) => {
      const pairs = Object.entries(place).flatMap(([name, value]) => [`--${name}`, value]);
      return use([...pairs, '--store-timeout', '30s']);
    },
    launch: ({ start, flags }, use) =>
      use((args, options) => start(BIN, [...flags, ...args], options)),
    run: ({ launch }, use) =>
      use((args, { input, ...options } = {}) => finish(launch(args, options), input)),
    json: ({ run }, use) =>
      use(async (args, options) => {
        const { code, stdout, stderr } = await run([...args, '--json'], options);
        if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}: ${stderr}`);
        return JSON.parse(stdout);
      }),
    onTerminal: async ({ flags, folder }, use) => {
      const children = [];
      await use((args) => {
        const words = [process.execPath, BIN, ...flags, ...args].map((word) => `'${word}'`);
        const child = spawn('script', ['-qefc', `exec ${words.join(' ')}`, '/dev/null'], {
          cwd: folder,
        });
        children.push(child);
        const terminal = {
          screen: '',
          exited: once(child, 'close').then(([code]) => code),
          shows: (pattern) => until(() => terminal.screen.match(pattern), `${pattern}`),
          type: (text) => child.stdin.write(text),
        };
        child.stdout.setEncoding('utf8').on('data', (text) => {
          terminal.screen += text;
        });
        return terminal;
      });
      for (const child of children) child.kill('SIGKILL');
    },
    hold: ({ app, folder }, use) =>
      use(async () => {
        const begun = () => readLines(join(folder, 'held.jsonl'));
        const earlier = begun().length;
        const ticket = await app.enqueue('hold', `release-${earlier}`);
        const { pid } = await until(() => begun()[earlier], 'the job to begin');
        const release = () => writeFileSync(join(folder, `release-${earlier}`), '');
        return Object.assign(ticket, { pid, release });
      }),
  });
}

export async function finish(program, input = '') {
  program.child.stdin.on('error', () => {}).end(input);
  return { code: await program.exited, stdout: program.stdout, stderr: program.stderr };
}

export const linesOf = (text) => text.split('\n').slice(0, -1);
export const jsonLines = (text) => linesOf(text).map((line) => JSON.parse(line));
export const titleOf = (pid) => readFileSync(`/proc/${pid}/cmdline`, 'utf8').replace(/\0+$/, '');

/** The live workers, once there are so many and each passes the check. */
export function workersOf(app, count, check = (_worker) => true) {
  return until(async () => {
    const workers = await app.workers();
    return workers.length === count && workers.every(check) && workers;
  }, `${count} workers where ${check}`);
}
