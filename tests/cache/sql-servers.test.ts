import { beforeAll } from 'vitest';
import { sharedServer } from '../support/servers/shared.js';
import { eachStore } from '../support/stores.js';
import { describeBehaviour } from './behaviour.js';
import { describeProcesses } from './processes.js';

eachStore(
  ({ name }) => {
    let server;
    beforeAll(async () => {
      server = await sharedServer(name);
    });

    describeBehaviour(() => server.url);
    describeProcesses(() => ({ store: server.url }));
  },
  ['postgres', 'mariadb', 'mysql'],
);
