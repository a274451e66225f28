// Fires the schedules in SCHEDULES, and runs none of their jobs.
import { createApp } from 'backshift';
import { runtimeOf } from '../../dist/app/runtime.js';

const { PLACE, SCHEDULES, CLOCK, SINCE } = process.env;
const app = createApp({ ...JSON.parse(PLACE), storeTimeout: '30s' });
for (const [name, spec] of Object.entries(JSON.parse(SCHEDULES))) {
  app.schedule(name, { job: 'tick', ...spec });
}

// A server's clock cannot be set from here, so the times that it gives are translated instead.
if (CLOCK) {
  const { link } = runtimeOf(app);
  const real = link.store;
  const backdate = (records) => records.map((one) => ({ ...one, since: Date.parse(SINCE) }));
  const connect = async (context) => {
    const connection = await real.connect(context);
    const { schedules } = connection;
    const shift = Date.parse(CLOCK) - (await connection.now());
    const translated = {
      now: async () => (await connection.now()) + shift,
      schedules: {
        fire: (...step) => schedules.fire(...step),
        list: () => schedules.list().then(backdate),
        declare: (all) => schedules.declare(all).then(backdate),
      },
    };
    return new Proxy(connection, {
      get: (_, key) => translated[key] ?? connection[key]?.bind?.(connection) ?? connection[key],
    });
  };
  link.redirect({ ...real, connect }, {});
}

await app.worker({ queues: ['none'] }).run();
