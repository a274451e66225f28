import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, expect, vi } from 'vitest';
import { runtimeOf } from '../../src/app/runtime.js';
import { loggerOf } from '../../src/base/logger.js';
import { isAlive, readLines } from '../support/processes.js';
import { testOn } from '../support/stores.js';
import { gate, until } from '../support/wait.js';
import { app, BusyError } from './fixtures/isolated.mjs';

const test = testOn('memory');
const module = new URL('fixtures/isolated.mjs', import.meta.url);
const program = new URL('fixtures/isolating-worker.mjs', import.meta.url);

const logs = [];
runtimeOf(app).divertLogs(loggerOf((_, fields, message) => logs.push({ ...fields, message })));

let worker;
function work(options = {}) {
  worker = app.worker({ module, concurrency: 1, ...options });
  void worker.run();
}
afterEach(() => worker?.stop({ grace: 0 }));
afterAll(() => app.close());

const run = async (name, args) => (await app.enqueue(name, args)).result();
const progressOf = (ticket) => until(async () => (await ticket.status()).progress);

/** Timers of this length do not fire before `steps` is done, however slow a child is. */
async function holdingTimers(millis, steps) {
  const [real, done] = [setTimeout, gate()];
  const spy = vi.spyOn(globalThis, 'setTimeout').mockImplementation((action, delay, ...rest) => {
    const held = () => done.opened.then(() => action(...rest));
    return real(delay === millis ? held : action, delay, ...rest);
  });
  try {
    return await steps();
  } finally {
    spy.mockRestore();
    done.open();
  }
}

test('children stay warm, and go when the worker does', async () => {
  work();
  const ticket = await app.enqueue('pid');
  const { pid, at } = await ticket.result();
  expect(pid).not.toBe(process.pid);
  expect(at).toEqual(new Date(0));
  expect((await ticket.status()).pid).toBe(pid);
  expect((await run('pid')).pid).toBe(pid);
  await worker.stop();
  expect(isAlive(pid)).toBe(false);
});

test("a job's own messages to the parent do no harm", async () => {
  work();
  expect(await run('chatty')).toBe((await run('pid')).pid);
});

test('jobsPerProcess: 1 gives each job a new one', async () => {
  work({ jobsPerProcess: 1 });
  expect((await run('pid')).pid).not.toBe((await run('pid')).pid);
});

test('a child that dies fails its attempt with the code or signal', async () => {
  work();
  await expect(run('exit', 0)).rejects.toThrow(/exited with code 0/);
  await expect(run('kill')).rejects.toThrow(/killed with SIGKILL/);
  const slow = await holdingTimers(500, async () => {
    const ticket = await app.enqueue('slow');
    await progressOf(ticket);
    return ticket;
  });
  await expect(slow.result()).rejects.toThrow(/timeout of 500ms.*SIGKILL/);
  expect(await run('relapse')).toBe(2);
});

test('errors keep their class for the retry rules and listeners', async () => {
  const errors = [];
  const off = app.events.on('attemptFailed', ({ error }) => errors.push(error));
  work();
  await expect(run('busy')).rejects.toThrow(/VeryBusyError: later/);
  await until(() => errors.length === 2);
  off();
  expect(errors[1]).toBeInstanceOf(BusyError);
  expect(errors[1]).toMatchObject({ name: 'VeryBusyError', status: 503 });
});

test('progress, logs and cancel work as in process', async () => {
  work();
  const ticket = await app.enqueue('patient');
  expect(await progressOf(ticket)).toEqual(new Set([(await ticket.status()).pid]));
  // After a second, a child that has not heeded the signal is killed.
  await holdingTimers(1000, async () => {
    await ticket.cancel();
    await expect(ticket.result()).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
  });
  const lines = logs.filter(({ jobId }) => jobId === ticket.id).map(({ message }) => message);
  expect(lines).toEqual(['waiting', 'JOB_CANCELLED']);
});

test('killJobs kills a child that spins, and the worker goes on', async () => {
  work();
  const ticket = await app.enqueue('spin');
  await progressOf(ticket);
  const { pid } = await ticket.status();
  worker.killJobs();
  await expect(ticket.result()).rejects.toThrow(/operator killed/);
  expect(isAlive(pid)).toBe(false);
  expect((await run('pid')).attempt).toBe(1);
});

test('a module that cannot serve fails the job with the reason', async ({ folder }) => {
  const file = join(folder, 'empty.mjs');
  writeFileSync(file, 'export const nothing = 1;');
  work({ module: file });
  await expect(run('pid')).rejects.toThrow(/exports no app/);
});

test('each event is heard once, in its own process', async ({ start, folder }) => {
  const parent = start(program, ['pid']);
  expect(await parent.exited).toBe(0);
  const where = (pid) => (pid === parent.pid ? 'parent' : 'child');
  expect(readLines(join(folder, 'events')).map(([name, pid]) => `${name} ${where(pid)}`)).toEqual([
    'beforeFork parent',
    'afterFork child',
    'beforePerform child',
    'afterPerform child',
    'completed parent',
  ]);
});

test.for([
  ['hog', /SIGABRT.*out of memory/],
  ['stray', /exited with code 1/],
])('a child that crashes in %s takes only its job', async ([name, reason], { start }) => {
  const parent = start(program, [name], { env: { NODE_OPTIONS: '--max-old-space-size=64' } });
  expect(await parent.exited).toBe(0);
  expect(parent.stdout).toMatch(reason);
});

test('a child that spins does not outlive a killed parent', async ({ start }) => {
  const parent = start(program, ['spin']);
  const [, pid] = await parent.prints(/"progress":"spinning".*"pid":(\d+)/);
  expect(isAlive(Number(pid))).toBe(true);
  await parent.kill();
  await until(() => !isAlive(Number(pid)));
});
