import { beforeAll, describe } from 'vitest';
import { hasMariadb } from '../support/servers/mariadb.js';
import { sharedServer } from '../support/servers/shared.js';
import { describeBehaviour } from './behaviour.js';
import { describeProcesses } from './processes.js';

describe.runIf(hasMariadb())('the cache on MariaDB', () => {
  let server;
  beforeAll(async () => {
    server = await sharedServer('mariadb');
  });

  describeBehaviour(() => server.url);
  describeProcesses(() => ({ store: server.url }));
});
