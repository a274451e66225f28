import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { loggerOf } from '../../src/base/logger.js';
import { createApp } from '../../src/index.js';
import { root } from '../support/compiler.js';
import { findProgram, installed } from '../support/programs.js';
import { hasMariadb } from '../support/servers/mariadb.js';
import { hasMemcached, startMemcached } from '../support/servers/memcached.js';
import { hasPostgres } from '../support/servers/postgres.js';
import { hasRabbitmq } from '../support/servers/rabbitmq.js';
import { hasRedis, startRedis } from '../support/servers/redis.js';
import { scratchFolder } from '../support/servers/server.js';
import { sharedServer } from '../support/servers/shared.js';

const SERVERS = {
  redis: { has: hasRedis, start: startRedis },
  memcached: { has: hasMemcached, start: startMemcached },
  postgres: { has: hasPostgres, shared: 'postgres' },
  mysql: { has: hasMariadb, shared: 'mariadb' },
  amqp: { has: hasRabbitmq, shared: 'rabbitmq' },
};
const SERVER_URL = new RegExp(`\\b(${Object.keys(SERVERS).join('|')})(s?)://\\w[^\\s'"]*`, 'g');

export const hasServersFor = (code) =>
  [...code.matchAll(SERVER_URL)].every(
    ([, scheme, secure]) => SERVERS[scheme].has() && (!secure || installed('openssl')),
  );

/** A project that has installed Backshift. Its `bin` has the only programs that examples find. */
export function makeProject() {
  const project = scratchFolder('docs');
  const link = (target, path) => symlinkSync(target, join(project, path));
  for (const folder of ['node_modules', 'bin']) mkdirSync(join(project, folder));
  for (const name of readdirSync(`${root}node_modules`).filter((name) => name[0] !== '.')) {
    link(`${root}node_modules/${name}`, `node_modules/${name}`);
  }
  link(root, 'node_modules/backshift');
  link(`${root}dist/cli/bin.js`, 'bin/backshift');
  link(`${root}node_modules/.bin/esbuild`, 'bin/esbuild');
  link(process.execPath, 'bin/node');
  link(findProgram('head'), 'bin/head');
  return project;
}

/** Where one example runs: an empty folder in the project, and the servers that it names. */
export class Stage {
  /** By scheme, each with its `url` and `port`. */
  servers = {};
  #ports = [];

  constructor(project, onTestFinished) {
    this.atEnd = onTestFinished;
    this.folder = mkdtempSync(join(project, 'example-'));
    this.env = {
      PATH: join(project, 'bin'),
      NODE_OPTIONS: `--require ${JSON.stringify(`${root}tests/docs/fence.cjs`)}`,
    };
  }

  read = (file) => readFileSync(join(this.folder, file), 'utf8');
  write = (file, text) => writeFileSync(join(this.folder, file), text);

  /** An app in the test's process: by default, on the example's default store. */
  open = (options = {}) => {
    const app = createApp({
      store: `sqlite:${join(this.folder, 'backshift.db')}`,
      namespace: this.env.BACKSHIFT_NAMESPACE,
      storeTimeout: '30s',
      logger: loggerOf(() => {}),
      ...options,
    });
    this.atEnd(() => app.close());
    return app;
  };

  /** Gives the code with each URL changed to that of a server of the test's. */
  async pointAtServers(code) {
    for (const [, scheme, secure] of code.matchAll(SERVER_URL)) {
      this.servers[scheme] ??= await this.#start(SERVERS[scheme]);
      if (secure) this.servers[`${scheme}s`] ??= await this.#secure(this.servers[scheme]);
    }
    this.#ports = Object.values(this.servers).map(({ port }) => port);
    return code.replace(SERVER_URL, (_, scheme, secure) => this.servers[scheme + secure].url);
  }

  /** Starts a shell command, in a process group that ends with the test. */
  run(command) {
    const env = { ...this.env, TEST_PORTS: this.#ports.join() };
    const stdio = ['ignore', 'pipe', 'pipe'];
    const child = spawn('/bin/sh', ['-c', command], {
      cwd: this.folder,
      env,
      stdio,
      detached: true,
    });
    const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
    const program = { child, exited, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        program[name] += text;
      });
    }
    this.atEnd(async () => {
      if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, 'SIGKILL');
      await exited;
    });
    return program;
  }

  async #start({ start, shared }) {
    if (start) {
      const server = await start();
      this.atEnd(() => server.stop());
      return server;
    }
    const server = await sharedServer(shared);
    this.env.BACKSHIFT_NAMESPACE ??= `t${randomBytes(6).toString('hex')}`;
    // A crowded machine can take longer to make the tables than the example would wait.
    await this.open({ store: server.url }).stats();
    return server;
  }

  /** Puts TLS in front of a server, with its certificate in ca.pem. */
  async #secure({ url, port }) {
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test ' +
      '-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out ca.pem';
    execFileSync('openssl', request.split(' '), { cwd: this.folder, stdio: 'ignore' });
    const front = createServer(
      { key: this.read('key.pem'), cert: this.read('ca.pem') },
      (client) => {
        const back = connect(port, '127.0.0.1').on('error', () => client.destroy());
        client.on('error', () => back.destroy());
        client.pipe(back).pipe(client);
      },
    );
    await once(front.listen(0, '127.0.0.1'), 'listening');
    this.atEnd(() => void front.close());
    const own = front.address().port;
    return { port: own, url: url.replace('://', 's://').replace(`:${port}`, `:${own}`) };
  }
}
