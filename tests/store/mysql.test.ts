import { afterAll, beforeAll, describe, it } from 'vitest';
import { mysql } from '../../src/store/sql/mysql/index.js';
import { storeConformance } from '../../src/testing/conformance/index.js';
import { hasMariadb, startMariadb } from '../support/servers/mariadb.js';

describe.runIf(hasMariadb())('mysql', () => {
  let server;
  beforeAll(async () => {
    server = await startMariadb();
  });
  afterAll(() => server?.stop());
  storeConformance(
    () => mysql(server.url),
    (name, run) => it.concurrent(name, ({ expect }) => expect(run()).resolves.toBeUndefined()),
  );
});
