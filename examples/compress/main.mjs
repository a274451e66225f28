// Compresses and checksums every file of a folder in two worker processes. It changes no file.
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { app, compress } from './jobs.mjs';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

async function listFiles(folder) {
  const entries = await readdir(folder, { withFileTypes: true });
  const lists = entries.map((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return listFiles(path);
    return entry.isFile() ? [path] : [];
  });
  return (await Promise.all(lists)).flat().sort();
}

/** The same as `npx backshift work jobs.mjs --count 2 …`. */
function startWorkers() {
  const flags = '--count 2 --queues compress --concurrency 4 --lease 3s --quiet'.split(' ');
  const supervisor = fork(here('../../dist/cli/bin.js'), ['work', here('jobs.mjs'), ...flags]);
  return { stop: () => supervisor.kill(), exited: once(supervisor, 'exit') };
}

function progressBar(total) {
  let [done, shown] = [0, -1];
  return () => {
    const share = ++done / total;
    // A log gets a line for each quarter, and a terminal one line that grows.
    const step = Math.floor(share * (process.stdout.isTTY ? 100 : 4));
    if (step === shown) return;
    shown = step;
    const bar = `[${'#'.repeat(share * 30).padEnd(30, '.')}] ${done}/${total}`;
    const end = process.stdout.isTTY && done < total ? '\r' : '\n';
    process.stdout.write(bar + end);
  };
}

function printTotals(outcomes, seconds) {
  const files = outcomes.filter(({ value }) => value).map(({ value }) => value);
  const kilobytes = (key) => (files.reduce((sum, file) => sum + file[key], 0) / 1000).toFixed(1);
  const checksum = createHash('sha256').update(files.map(({ sha256 }) => sha256).join(''));
  console.log(`${files.length} of ${outcomes.length} files in ${seconds.toFixed(1)} s`);
  console.log(`${kilobytes('size')} kB compress to ${kilobytes('compressed')} kB`);
  console.log(`SHA-256 of their checksums: ${checksum.digest('hex')}`);
  if (files.length < outcomes.length) {
    throw new Error('Some files failed. See why with: npx backshift failed');
  }
}

async function showDashboard() {
  const { serveDashboard } = await import('backshift/dashboard');
  const dashboard = await serveDashboard(app, { port: Number(process.env.PORT ?? 0) });
  console.log(`Dashboard: ${dashboard.url} (Ctrl-C to stop)`);
  return dashboard;
}

async function main() {
  const options = { dashboard: { type: 'boolean' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  // npm runs scripts in the project's folder, and keeps the caller's in INIT_CWD.
  const folder = resolve(process.env.INIT_CWD ?? '.', positionals[0] ?? here('../../src'));
  const paths = await listFiles(folder).catch((error) => {
    throw new Error(`Cannot list the files (${error.message}). Usage: npm start -- DIR`);
  });
  const startedAt = performance.now();
  const tickets = await compress.enqueueMany(paths.map((path) => ({ path })));
  const dashboard = values.dashboard ? await showDashboard() : undefined;
  const workers = startWorkers();
  const interrupted = new AbortController();
  const abort = () => interrupted.abort(new Error('Stopped early. The jobs are still queued.'));
  process.once('SIGINT', abort).once('SIGTERM', abort);
  void workers.exited.then(abort);
  const stopped = once(interrupted.signal, 'abort');
  try {
    const advance = progressBar(tickets.length);
    const all = Promise.allSettled(tickets.map((ticket) => ticket.result().then(tap(advance))));
    const outcomes = await Promise.race([all, stopped]);
    interrupted.signal.throwIfAborted();
    printTotals(outcomes, (performance.now() - startedAt) / 1000);
    if (dashboard) await stopped;
  } finally {
    workers.stop();
    await Promise.all([workers.exited, dashboard?.close()]);
  }
}

const tap = (action) => (value) => {
  action();
  return value;
};

try {
  await main();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await app.close();
}
