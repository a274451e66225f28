// A worker on RabbitMQ or on the example transport, whose jobs write to FOLDER/log.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp, transport } from 'backshift';
import { rabbitmq } from 'backshift/rabbitmq';
import { folderTransport } from '../../../examples/transport.mjs';

const { store, consumerTimeout, ...place } = JSON.parse(process.env.PLACE);
const app = createApp({
  ...place,
  storeTimeout: '30s',
  store: store.startsWith('amqp:')
    ? rabbitmq(store, { consumerTimeout })
    : transport(folderTransport(store)),
});

const log = (line) => appendFileSync(join(process.env.FOLDER, 'log'), `${JSON.stringify(line)}\n`);

app.job('nap', {
  async perform({ n, millis }, job) {
    log({ started: n, attempt: job.attempt });
    await sleep(millis);
    log({ done: n });
  },
});

app.job('killer', {
  maxCrashes: 2,
  perform() {
    log({ killer: true });
    process.kill(process.pid, 'SIGKILL');
  },
});

await app.worker({ queues: ['default'], interval: 100, lease: '2s' }).run();
