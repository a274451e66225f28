import { afterAll, beforeAll, describe, it } from 'vitest';
import { postgres } from '../../src/store/sql/postgres/index.js';
import { storeConformance } from '../../src/testing/conformance/index.js';
import { hasPostgres, startPostgres } from '../support/servers/postgres.js';

describe.runIf(hasPostgres())('postgres', () => {
  let server;
  beforeAll(async () => {
    server = await startPostgres();
  });
  afterAll(() => server?.stop());
  storeConformance(
    () => postgres(server.url),
    (name, run) => it.concurrent(name, ({ expect }) => expect(run()).resolves.toBeUndefined()),
  );
});
