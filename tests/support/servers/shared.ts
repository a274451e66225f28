import { once } from 'node:events';
import { createServer } from 'node:http';
import { startMariadb } from './mariadb.js';
import { startMysql } from './mysql.js';
import { startPostgres } from './postgres.js';
import { startRabbitmq } from './rabbitmq.js';
import { startRedis } from './redis.js';

const STARTERS = {
  redis: startRedis,
  postgres: () => startPostgres({ settings: ['max_connections=500'] }),
  mariadb: () => startMariadb({ settings: ['--max-connections=500'] }),
  mysql: () => startMysql({ settings: ['--max-connections=500'] }),
  rabbitmq: startRabbitmq,
};

/** For the global setup: starts each server when a test file first asks, and gives the teardown. */
export async function lendServers() {
  const started = {};
  const desk = createServer(async (request, response) => {
    const name = request.url.slice(1);
    started[name] ??= STARTERS[name]();
    const answer = await started[name].then(
      ({ url, port }) => ({ url, port }),
      (error) => ({ error: error.message }),
    );
    response.setHeader('connection', 'close').end(JSON.stringify(answer));
  });
  await once(desk.listen(0, '127.0.0.1'), 'listening');
  process.env.TEST_SERVER_DESK = `http://127.0.0.1:${desk.address().port}`;
  return async () => {
    desk.close();
    await Promise.allSettled(Object.values(started).map(async (server) => (await server).stop()));
  };
}

/**
 * The `{ url, port }` of a server that the whole run shares. Use a namespace of your own on it. A test
 * that stops or configures its server starts its own.
 */
export async function sharedServer(name) {
  const answer = await (await fetch(`${process.env.TEST_SERVER_DESK}/${name}`)).json();
  if (answer.error) throw new Error(answer.error);
  return answer;
}
