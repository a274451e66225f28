import { afterAll, beforeAll, describe } from 'vitest';
import { hasPostgres, startPostgres } from '../support/servers/postgres.js';
import { describeBehaviour } from './behaviour.js';
import { describeProcesses } from './processes.js';

describe.runIf(hasPostgres())('the cache on PostgreSQL', () => {
  let server;
  beforeAll(async () => {
    server = await startPostgres();
  });
  afterAll(() => server?.stop());

  describeBehaviour(() => server.url);
  describeProcesses(() => ({ store: server.url }));
});
