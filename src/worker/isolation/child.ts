import { type ChildProcess, fork } from 'node:child_process';
import { type Deferred, deferred } from '../../base/deferred.js';
import { BackshiftError } from '../../base/errors.js';
import { settlesWithin } from '../../base/timer.js';
import type { WorkerInfo } from '../../events/life-cycle.js';
import type { Ending } from '../ending.js';
import type { WorkerHost } from '../host.js';
import type { Attempt } from '../perform.js';
import type { Uplink } from '../running-job.js';
import type { ToChild, ToParent } from './messages.js';
import { packError, unpackError } from './packed-error.js';

/** How long a job may take to heed its signal, or an idle child to exit, before it is killed. */
const LAST_WORDS = 1000;
/** After a job that took less than the first, the next is counted on to end within the second. */
const INSTANT = 1;
const BRIEF = 5;

const INHERITED = /^--(max|stack|no-|enable|exper)/;
/** Without a handler, USR1 would open Node's inspector. This one is there before the program loads. */
const NO_INSPECTOR = "--import=data:text/javascript,process.on('SIGUSR1',()=>{})";

const ignore = (): void => {};

/** The worker's handle on one child process, which runs one job at a time. */
export class Child {
  readonly ready: Promise<void>;
  readonly exited: Promise<void>;
  jobs = 0;
  alive = true;
  readonly #host: WorkerHost;
  readonly #process: ChildProcess;
  readonly #loaded = deferred();
  /** A brief job's pid travels with its outcome, which saves it a round trip. */
  readonly #outlasted = setTimeout(() => this.#outlast(), BRIEF).unref();
  #startedAt = 0;
  #wasInstant = false;
  #worker: WorkerInfo | undefined;
  #task: { attempt: Attempt; uplink: Uplink; ending: Deferred<Ending> } | undefined;

  constructor(host: WorkerHost, module: string) {
    const { file, setup } = host.childProgram();
    const gone = deferred();
    this.#host = host;
    this.ready = this.#loaded.promise;
    this.exited = gone.promise;
    this.#process = fork(file, [String(process.pid)], {
      // In a group of its own, Ctrl-C reaches the worker alone, and a kill reaches what the job began.
      detached: process.platform !== 'win32',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      execArgv: [NO_INSPECTOR, ...process.execArgv.filter((flag) => INHERITED.test(flag))],
    });
    const die = (error: Error): void => {
      this.alive = false;
      this.#loaded.reject(error);
      this.#tellPid();
      this.#task?.ending.reject(error);
      this.#task = undefined;
      gone.resolve();
    };
    // Not 'exit', which can overtake the last message.
    this.#process.on('close', (code, signal) => die(childExited(code, signal)));
    this.#process.on('error', die).on('message', (message) => this.#hear(message as ToParent));
    this.#send({ kind: 'load', module, setup });
  }

  get endsSoon(): boolean {
    return this.#wasInstant && this.#task !== undefined;
  }

  /** Rejects if the process dies first. */
  perform(attempt: Attempt, uplink: Uplink): Promise<Ending> {
    const { claim, worker } = attempt;
    this.jobs++;
    this.#task = { attempt, uplink, ending: deferred() };
    this.#outlasted.refresh();
    this.#startedAt = performance.now();
    // A tracked job's result is in its outcome.
    const wantsResult = !claim.tracked && this.#host.emitter.has('completed');
    if (worker !== this.#worker) this.#send({ kind: 'serve', worker });
    this.#worker = worker;
    this.#send({ kind: 'perform', claim, wantsResult });
    return this.#task.ending.promise;
  }

  /** Resolves once the job has stopped. True if the process had to be killed for that. */
  async interrupt(reason: Error, atOnce: boolean): Promise<boolean> {
    if (!this.#task) return false;
    if (!atOnce) {
      this.#send({ kind: 'abort', reason: packError(reason) });
      if (await settlesWithin(LAST_WORDS, this.#task.ending.promise)) return false;
    }
    await this.#kill();
    return true;
  }

  async retire(): Promise<void> {
    this.#send({ kind: 'exit' });
    if (!(await settlesWithin(LAST_WORDS, this.exited))) await this.#kill();
  }

  #outlast(): void {
    if (!this.#task) return;
    const wasAwaited = this.#wasInstant;
    this.#wasInstant = false;
    // The news also sends off the outcomes that waited for this job's.
    this.#tellPid(wasAwaited);
  }

  #tellPid(always = false): void {
    if (!this.#task || !(always || this.#task.attempt.claim.tracked)) return;
    const { attempt, uplink } = this.#task;
    void uplink.update({ token: attempt.claim.token, pid: this.#process.pid });
  }

  #kill(): Promise<void> {
    try {
      if (this.alive) process.kill(-(this.#process.pid as number), 'SIGKILL');
    } catch {
      this.#process.kill('SIGKILL');
    }
    this.alive = false;
    return this.exited;
  }

  #send(message: ToChild): void {
    // A channel that is closed means a dead child, which 'close' reports.
    this.#process.send(message, ignore);
  }

  /** Only listeners need it, so a mapper that throws does not change how the job ends. */
  #decode({ outcome, result }: Extract<ToParent, { kind: 'ended' }>): unknown {
    const { payloads } = this.#host;
    try {
      if (outcome.kind === 'complete' && outcome.result)
        return payloads.decodeResult(outcome.result);
      return payloads.codec.decode(result, 'result');
    } catch (error) {
      return this.#host.emitter.report(error);
    }
  }

  #hear(message: ToParent): void {
    const task = this.#task;
    // The job's own code may send messages too.
    if (message?.kind === 'ready') this.#loaded.resolve();
    else if (message?.kind === 'broken') this.#loaded.reject(unpackError(message.error));
    else if (message?.kind === 'log') {
      this.#host.logger[message.level]?.(message.fields, message.message);
    } else if (message?.kind === 'update') {
      const sent =
        task?.uplink.update({ ...message.update, pid: this.#process.pid }) ?? Promise.resolve();
      void sent.then(() => this.#send({ kind: 'updated' }));
    } else if (message?.kind === 'ended' && task) {
      const { outcome, rest } = message;
      const error = message.error && unpackError(message.error, task.attempt.type.retry?.classes());
      const result = this.#host.emitter.has('completed') ? this.#decode(message) : undefined;
      this.#wasInstant = performance.now() - this.#startedAt < INSTANT;
      this.#tellPid();
      this.#task = undefined;
      task.ending.resolve({ outcome, error, result, rest });
    }
  }
}

function childExited(code: number | null, signal: string | null): Error {
  const how = signal ? `was killed with ${signal}` : `exited with code ${code}`;
  const hint =
    signal === 'SIGABRT' || signal === 'SIGKILL' ? ' It may have run out of memory.' : '';
  const message = `The job's process ${how} before the job returned.${hint}`;
  const error = new BackshiftError('CHILD_EXITED', message);
  return Object.assign(error, { name: 'ChildExitError', exitCode: code, signal });
}
