import { EventEmitter } from 'node:events';
import { connect } from 'amqplib';
import { beforeAll, describe, it } from 'vitest';
import { createLogger } from '../../src/base/logger.js';
import { transport } from '../../src/index.js';
import { RabbitCarrier } from '../../src/store/rabbitmq/carrier.js';
import { rabbitmq } from '../../src/store/rabbitmq/index.js';
import { Session } from '../../src/store/rabbitmq/session.js';
import { hasRabbitmq } from '../support/servers/rabbitmq.js';
import { sharedServer } from '../support/servers/shared.js';
import { eachStore } from '../support/stores.js';
import { gate, until } from '../support/wait.js';
import { stage } from './broker/scenarios.js';

function lists() {
  const queues = new Map();
  const list = (queue) => queues.get(queue) ?? queues.set(queue, []).get(queue);
  return {
    list,
    push: (queue, messages) => void list(queue).push(...messages),
    pop: (queue, max) => list(queue).splice(0, max),
    ack() {},
    nack: (queue, deliveries) => void list(queue).unshift(...deliveries),
    size: (queue) => list(queue).length,
  };
}

const fail = () => Promise.reject(new Error('no'));

it('a retry is pushed once, and counted, while the failed queue is busy', async (context) => {
  const own = lists();
  let refusals = 3;
  const push = (queue, messages) => {
    if (queue.endsWith('.failed') && refusals-- > 0) throw new Error('busy');
    own.push(queue, messages);
  };
  const s = stage(context, () => transport({ ...own, push }));
  const app = s.app();
  await app.job('doomed', { perform: fail }).enqueue();
  await app.job('moved', { perform: fail, retry: { delay: 0, queue: 'later' } }).enqueue();
  await s.work(app, { untilEmpty: true }).running;
  context.expect(own.list(`${s.namespace}.jobs.later`)).toHaveLength(1);
  context.expect([await app.failed.count(), await app.queue('later').size()]).toEqual([1, 1]);
});

eachStore(
  ({ test }) =>
    test('a worker of all queues takes over older jobs, past one that the state store would refuse', async ({
      expect,
      newApp,
      place,
      work,
    }) => {
      const own = lists();
      await newApp({ store: transport(own) }).enqueue('job', 'good');
      const queue = own.list(`${place.namespace}.jobs.default`);
      queue.unshift({ body: JSON.stringify({ ...JSON.parse(queue[0].body), priority: 1e15 }) });
      const app = newApp({ store: transport(own), state: place.store });
      const ran = [];
      app.job('job', { perform: (name) => void ran.push(name) });
      work({ unknownJobs: 0 }, app);
      await expect.poll(async () => [ran, await app.failed.count()]).toEqual([['good'], 1]);
    }),
  ['postgres'],
);

it('one ack for many leaves out a copy that was noted late', ({ expect }) => {
  const frames = [];
  const ack = ({ fields }, all = false) => frames.push([fields.deliveryTag, all]);
  const session = new Session(Object.assign(new EventEmitter(), { ack }));
  const [copy, second, third] = [1, 2, 3].map((deliveryTag) => ({ fields: { deliveryTag } }));
  session.received(second);
  session.received(third);
  session.received(copy);
  session.ack([second]);
  expect(frames).toEqual([[2, false]]);
});

describe.runIf(hasRabbitmq())('RabbitMQ', () => {
  let url;
  let admin;
  beforeAll(async () => {
    ({ url } = await sharedServer('rabbitmq'));
    admin = await connect(url);
    return () => admin.close();
  });
  const test = (name, run) =>
    it.concurrent(name, (context) =>
      run(
        stage(context, () => rabbitmq(url)),
        context,
      ),
    );

  async function onChannel(work) {
    const channel = await admin.createChannel();
    return work(channel).finally(() => channel.close());
  }

  function carrierOn(target, { namespace }, { onTestFinished }) {
    const settings = { target, label: 'the test', consumerTimeout: 1 };
    const context = { namespace, timeout: 30_000, logger: createLogger() };
    const carrier = new RabbitCarrier(settings, context, namespace);
    onTestFinished(() => carrier.close());
    return carrier;
  }

  /** An inbox that holds three messages and renews them without pause. `tap` gets each channel. */
  async function holding(s, context, tap) {
    const target = {
      createChannel: () => admin.createChannel().then(tap),
      createConfirmChannel: () => admin.createConfirmChannel().then(tap),
    };
    const carrier = carrierOn(target, s, context);
    const queue = `${s.namespace}.jobs.default`;
    await carrier.push(
      queue,
      ['a', 'b', 'c'].map((body) => ({ body, delay: 0, priority: 0 })),
    );
    const inbox = carrier.inbox(3, () => {});
    const letters = [];
    await until(async () => letters.push(...(await inbox.pop(queue, 3))) === 3);
    return { inbox, letters, queue };
  }

  test("someone else's queue harms no job of another queue", async (s, { expect }) => {
    await onChannel((channel) => channel.assertQueue(`${s.namespace}.jobs.taken`));
    const app = s.app();
    const ran = [];
    await expect(app.enqueue('good', 0, { queue: 'taken' })).rejects.toThrow(/not set up/);
    await app.job('good', { perform: (n) => void ran.push(n) }).enqueueMany([1, 2]);
    await app.job('moved', { perform: fail, retry: { delay: 0, queue: 'taken' } }).enqueue();
    s.work(app, { queues: ['taken', 'default'] });
    await expect.poll(() => app.stats()).toMatchObject({ failed: 1, waiting: 0, running: 0 });
    expect(ran).toEqual([1, 2]);
    expect((await app.failed.list()).jobs).toMatchObject([{ error: { code: 'STORE_FORMAT' } }]);
    expect(s.logs.join()).toMatch(/no jobs from the queue taken/);
  });

  test('a message that is no text reaches the failed list whole', async (s, { expect }) => {
    const app = s.app();
    await app.job('good', { perform() {} }).enqueue();
    const bytes = Buffer.from([0xff, 0xfe, 0, 0x80]);
    await onChannel(async (channel) => channel.sendToQueue(`${s.namespace}.jobs.default`, bytes));
    s.work(app);
    await expect.poll(() => app.failed.count()).toBe(1);
    const { jobs } = await app.failed.list();
    expect(JSON.stringify(jobs)).toContain(`base64:${bytes.toString('base64')}`);
  });

  test('scans of a busy broker miss no message', async (s, context) => {
    const messages = Array(300).fill({ body: 'x'.repeat(1200), delay: 0, priority: 0 });
    const seen = new Set();
    const readers = [1, 2, 3, 4].map(async (reader) => {
      const [carrier, queue] = [carrierOn(url, s, context), `${s.namespace}.list${reader}`];
      await carrier.push(queue, messages);
      for (let scans = 0; scans < 10; scans++) {
        await carrier.scan(queue, (bodies) => seen.add(bodies.length) && []);
      }
    });
    await Promise.all(readers);
    context.expect([...seen]).toEqual([300]);
  });

  test('jobs that end during a renewal leave the others held', async (s, context) => {
    const [renewing, mayGoOn] = [gate(), gate()];
    const { inbox, letters } = await holding(s, context, (channel) => {
      const get = channel.get.bind(channel);
      channel.get = (queue) => {
        renewing.open();
        return mayGoOn.opened.then(() => get(queue));
      };
      return channel;
    });
    const [a, b, c] = letters;
    const first = c.message;
    await renewing.opened;
    const acknowledged = inbox.ack([b, a]);
    mayGoOn.open();
    await acknowledged;
    await until(() => c.message !== first || !inbox.holds(c));
    context.expect(inbox.holds(c)).toBe(true);
  });

  test('a worker keeps its jobs while the broker takes no copies', async (s, context) => {
    let refused = 0;
    const { inbox, letters } = await holding(s, context, (channel) => {
      const publish = channel.publish.bind(channel);
      channel.publish = (via, ...rest) => {
        if (via === '') return publish(via, ...rest);
        refused++;
        return rest.at(-1)(new Error('message nacked'));
      };
      return channel;
    });
    await until(() => refused > 1 || !inbox.holds(letters[0]));
    context.expect(inbox.holds(letters[0])).toBe(true);
  });

  test('an inbox that is closed takes no more messages', async (s, context) => {
    const { inbox, queue } = await holding(s, context, (channel) => channel);
    await inbox.close();
    await inbox.pop(queue, 3);
    const { consumerCount } = await onChannel((channel) => channel.checkQueue(queue));
    context.expect(consumerCount).toBe(0);
  });
});
