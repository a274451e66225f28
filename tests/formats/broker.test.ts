// RabbitMQ has no dump, so the sample is what was declared on it and the messages that it held.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import amqp from 'amqplib';
import { expect } from 'vitest';
import { FORMAT_VERSION } from '../../src/store/contract/index.js';
import { eachStore } from '../support/stores.js';
import { until } from '../support/wait.js';

const FORMATS = Array.from({ length: FORMAT_VERSION }, (_, n) => n + 1);
const fileOf = (format) => join(import.meta.dirname, String(format), 'rabbitmq.txt');
const ALONE = { namespace: 'sample', state: undefined };
const queues = ['default'];

async function record(channel, app) {
  const steps = [];
  const prototype = Object.getPrototypeOf(Object.getPrototypeOf(channel));
  for (const method of ['assertQueue', 'assertExchange', 'bindQueue']) {
    const original = prototype[method];
    prototype[method] = function (...args) {
      steps.push([method, ...args]);
      return original.apply(this, args);
    };
  }
  const error = Object.assign(new Error('Out of paper'), { stack: 'Error: Out of paper' });
  const job = app.job('print', { perform: () => Promise.reject(error) });
  await job.enqueue('failed');
  await app.worker({ queues, maxJobs: 1 }).run();
  await job.enqueue('waiting', { priority: 5 });
  await job.enqueue('delayed', { delay: '4s' });
  await app.close();
  const declared = steps.filter(([method]) => method === 'assertQueue').map(([, queue]) => queue);
  for (const queue of new Set(declared.filter((name) => !name.includes('.held.')))) {
    for (;;) {
      const message = await channel.get(queue, { noAck: true });
      if (!message) break;
      const { exchange, routingKey } = message.fields;
      steps.push(['publish', exchange, routingKey, String(message.content), message.properties]);
    }
  }
  const lines = [...new Set(steps.map((step) => `${JSON.stringify(step)}\n`))];
  writeFileSync(fileOf(FORMAT_VERSION), lines.join(''), { flag: 'wx' });
  expect(steps.filter(([method]) => method === 'publish').length).toBeGreaterThanOrEqual(3);
}

eachStore(
  ({ test }) => {
    test.for(FORMATS)('format %d opens, and its jobs run', async (format, { place, newApp }) => {
      const connection = await amqp.connect(place.store);
      const channel = await connection.createConfirmChannel();
      const app = newApp(ALONE);
      if (process.env.RECORD_FORMAT) return record(channel, app).finally(() => connection.close());
      for (const line of readFileSync(fileOf(format), 'utf8').trim().split('\n')) {
        const [method, ...args] = JSON.parse(line);
        if (method === 'publish') args[2] = Buffer.from(args[2]);
        await channel[method](...args);
      }
      await channel.waitForConfirms();
      await connection.close();

      const ran = [];
      app.job('print', { perform: (word) => void ran.push(word) });
      const failure = { args: 'failed', error: { message: 'Out of paper' } };
      expect((await app.failed.list()).jobs).toMatchObject([failure]);
      await app.failed.retryAll();
      void app.worker({ queues }).run();
      await until(() => ran.length === 3);
      expect(ran.sort()).toEqual(['delayed', 'failed', 'waiting']);
    });
  },
  ['rabbitmq'],
);
