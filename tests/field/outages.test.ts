import { startProxy } from '../support/proxy.js';
import { until } from '../support/wait.js';
import { eachCrew } from './crew.js';

const SERVERS = ['redis', 'postgres', 'mariadb', 'mysql', 'rabbitmq'];

/** Adds `network`: proxies in front of the store's servers, and the `place` that goes through them. */
function withNetwork(test) {
  return test.extend({
    network: async ({ place }, use) => {
      const proxies = [];
      const through = { ...place };
      for (const key of ['store', 'state'].filter((one) => place[one])) {
        const url = new URL(place[key]);
        proxies.push(await startProxy(Number(url.port)));
        through[key] = Object.assign(url, { port: proxies.at(-1).port }).href;
      }
      const all = (fault) => Promise.all(proxies.map((proxy) => proxy[fault]()));
      await use({ place: through, env: { PLACE: JSON.stringify(through) }, all });
      await all('stop');
    },
  });
}

eachCrew((base) => {
  const test = withNetwork(base);

  test('an enqueue rejects while the store is down, and works after', async ({
    app,
    newApp,
    network,
    expect,
  }) => {
    await app.stats();
    const producer = newApp({ ...network.place, storeTimeout: '1s' });
    for (const id of ['before connecting', 'while connected']) {
      await network.all('down');
      const refusal = { code: 'STORE_UNAVAILABLE', id };
      await expect(producer.enqueue('task', 0, { id })).rejects.toMatchObject(refusal);
      await network.all('up');
      await until(() => producer.enqueue('task', 0, { id }));
    }
    expect((await app.stats()).waiting).toBe(2);
  });

  test.for(['at once', 'later'])(
    'close returns with the store down, %s',
    async (when, { start, network, expect }) => {
      await network.all('down');
      const program = start(new URL('closing.mjs', import.meta.url), [when], { env: network.env });
      expect(await program.exited).toBe(0);
      expect(program.stdout).toBe('STORE_UNAVAILABLE\nclosed\n');
    },
  );

  test('a busy worker stops and exits with the store down', async ({
    app,
    crew,
    network,
    expect,
  }) => {
    await app.enqueue('task', { until: 'go' });
    const PLACE = JSON.stringify({ ...network.place, storeTimeout: '2s' });
    const worker = await crew.hire({ lease: '15s' }, { PLACE });
    await crew.sees('start');
    await network.all('down');
    crew.release('go');
    worker.signal('SIGTERM');
    expect(await worker.exited).toBe(0);
  });

  test.for(['reset', 'silence', 'loseReplies'])(
    'work resumes unaided after the network does a %s',
    async (fault, { app, crew, network, expect }) => {
      const tickets = await app.job('task').enqueueMany(Array(120).fill({ ms: 10 }));
      const PLACE = JSON.stringify({ ...network.place, storeTimeout: '2s' });
      await crew.hire({ lease: '1m', concurrency: 4 }, { PLACE });
      await crew.sees('end', 20);
      await network.all(fault);
      await Promise.all(tickets.map((ticket) => ticket.result()));
      expect(crew.ledger('start')).toHaveLength(120);
    },
  );

  test('an outage longer than the lease is no death', async ({ app, crew, network, expect }) => {
    const plain = await app.enqueue('task', { until: 'go' });
    const locked = await app.job('locked', { exclusive: { key: 'one' } }).enqueue({ until: 'go' });
    await Promise.all([1, 2].map(() => crew.hire({}, network.env)));
    await crew.sees('start', 2);
    await network.all('down');
    // The exclusive job is aborted before its lease runs out, as others might be able to start it.
    expect(await crew.sees('LEASE_LOST')).toMatchObject({ id: locked.id });
    await until(async () => (await app.workers()).length === 0);
    await network.all('up');
    await until(async () => (await app.workers()).length === 2);
    crew.release('go');
    await Promise.all([plain.result(), locked.result()]);
    expect(crew.ledger('start').filter(({ id }) => id === plain.id)).toHaveLength(1);
    expect((await locked.status()).attempt).toBe(1);
  });
}, SERVERS);
