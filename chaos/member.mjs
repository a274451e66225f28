import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { startNetwork } from './network.mjs';

/**
 * A worker or a producer, through all the processes that play it in turn. It emits what they send.
 */
export class Member extends EventEmitter {
  network;
  #child;
  #lives = 0;
  #killed = false;
  #retired = false;
  #record;
  #orders;

  /** `orders(member)` gives what a new process needs to know. */
  constructor(role, number, { record, orders }) {
    super();
    this.role = role;
    this.title = `${role}-${number}`;
    this.number = number;
    this.#record = record;
    this.#orders = orders;
  }

  /** Of the current process, as it signs the ledger. */
  get name() {
    return `${this.title}.${this.#lives}`;
  }

  get isAlive() {
    return this.#child?.exitCode === null && this.#child.signalCode === null;
  }

  async connect(servers) {
    this.network = await startNetwork(servers);
  }

  /** Resolves when the process is at work, or has ended. */
  async start() {
    if (this.#retired) return;
    this.#lives++;
    this.#killed = false;
    const { name } = this;
    const program = fileURLToPath(new URL(`${this.role}.mjs`, import.meta.url));
    const orders = JSON.stringify({ name, ...this.#orders(this) });
    const child = fork(program, [orders], { execArgv: [], stdio: ['ignore', 2, 2, 'ipc'] });
    this.#child = child;
    child.on('message', (message) => this.emit(message));
    child.once('exit', (code, signal) => {
      if (code !== 0 && !this.#killed) this.#record('crash', { process: name, code, signal });
    });
    await Promise.race([once(child, 'message'), once(child, 'exit')]);
  }

  signal(signal) {
    this.#child.kill(signal);
  }

  async kill() {
    if (!this.isAlive) return;
    this.#killed = true;
    this.#child.kill('SIGKILL');
    await once(this.#child, 'exit');
  }

  /** For good, even if a fault is still under way. */
  async retire() {
    this.#retired = true;
    await this.kill();
    await this.network?.stop();
  }

  /** Asks a worker to stop, as a deploy would. */
  dismiss() {
    if (this.isAlive) this.#child.send('stop');
  }
}
