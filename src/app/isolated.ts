/** The life of a child process that runs isolated jobs: load the app, serve the worker, exit. */
import { toError } from '../base/thrown.js';
import { LOADING_IN_CHILD, type ToChild } from '../worker/isolation/messages.js';
import { dieWithParent } from '../worker/isolation/orphan-watch.js';
import { packError } from '../worker/isolation/packed-error.js';
import { parentLogger, Servant, tellParent } from '../worker/isolation/servant.js';
import { loadApp } from './load-module.js';
import type { Place } from './options.js';
import { type Runtime, runtimeOf } from './runtime.js';

let runtime: Runtime | undefined;
let servant: Servant | undefined;

export function obeyWorker(): void {
  process.title = 'backshift: child starting';
  dieWithParent(Number(process.argv[2]));
  process.on('message', (message: ToChild) => {
    if (message.kind === 'load') void load(message.module, message.setup as Place);
    else if (message.kind === 'exit') void exit();
    else servant?.hear(message);
  });
  process.on('disconnect', () => process.exit(1));
}

async function load(module: string, place: Place): Promise<void> {
  try {
    process.env[LOADING_IN_CHILD] = '1';
    runtime = runtimeOf(await loadApp(module));
    delete process.env[LOADING_IN_CHILD];
    runtime.divertLogs(parentLogger);
    runtime.relocate(place);
    servant = new Servant(runtime);
    tellParent({ kind: 'ready' });
  } catch (error) {
    tellParent({ kind: 'broken', error: packError(toError(error)) });
  }
}

/** Closing first lets a job's last enqueues reach the store. */
async function exit(): Promise<void> {
  await runtime?.close();
  process.exit();
}
