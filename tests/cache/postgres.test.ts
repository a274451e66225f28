import { beforeAll, describe } from 'vitest';
import { hasPostgres } from '../support/servers/postgres.js';
import { sharedServer } from '../support/servers/shared.js';
import { describeBehaviour } from './behaviour.js';
import { describeProcesses } from './processes.js';

describe.runIf(hasPostgres())('the cache on PostgreSQL', () => {
  let server;
  beforeAll(async () => {
    server = await sharedServer('postgres');
  });

  describeBehaviour(() => server.url);
  describeProcesses(() => ({ store: server.url }));
});
