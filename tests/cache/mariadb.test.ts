import { afterAll, beforeAll, describe } from 'vitest';
import { hasMariadb, startMariadb } from '../support/servers/mariadb.js';
import { describeBehaviour } from './behaviour.js';
import { describeProcesses } from './processes.js';

describe.runIf(hasMariadb())('the cache on MariaDB', () => {
  let server;
  beforeAll(async () => {
    server = await startMariadb();
  });
  afterAll(() => server?.stop());

  describeBehaviour(() => server.url);
  describeProcesses(() => ({ store: server.url }));
});
