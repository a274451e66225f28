import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import {
  BatchSpanProcessor,
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { beforeEach, expect, vi } from 'vitest';
import { instrument } from '../../src/telemetry/otel.js';
import { thrower } from '../dashboard/client.js';
import { readLines } from '../support/processes.js';
import { testOn } from '../support/stores.js';

const test = testOn('sqlite');
const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
provider.register();
beforeEach(() => exporter.reset());

const spans = (name) => exporter.getFinishedSpans().filter((span) => span.name === name);
const idOf = (span) => span.spanContext().spanId;
const inSpan = (name, action) =>
  trace
    .getTracer('test')
    .startActiveSpan(name, (span) => Promise.resolve(action()).finally(() => span.end()));

test('carries a trace from one app to the run in another', async ({ app, newApp, work }) => {
  const web = newApp();
  for (const one of [app, web]) instrument(one);
  app.job('mail', { perform: () => inSpan('smtp', () => 'sent') });
  const ticket = await inSpan('request', () => web.enqueue('mail', {}, { queue: 'out' }));
  await work({ untilEmpty: true }).running;
  expect(await ticket.result()).toBe('sent');
  const chain = ['request', 'send out', 'process out', 'smtp'].flatMap(spans);
  expect(chain.slice(1).map((span) => span.parentSpanContext.spanId)).toEqual(
    chain.slice(0, 3).map(idOf),
  );
  expect(new Set(chain.map((span) => span.spanContext().traceId)).size).toBe(1);
  for (const [span, kind, operation] of [
    [chain[1], SpanKind.PRODUCER, 'send'],
    [chain[2], SpanKind.CONSUMER, 'process'],
  ]) {
    expect(span.kind).toBe(kind);
    expect(span.attributes).toMatchObject({
      'messaging.system': 'backshift',
      'messaging.operation.name': operation,
      'messaging.operation.type': operation,
      'messaging.destination.name': 'out',
      'messaging.message.id': ticket.id,
      'backshift.job.name': 'mail',
    });
  }
});

test('continues a trace in an isolated child, and from there', async ({ app, start, folder }) => {
  instrument(app);
  await app.enqueue('mail');
  const module = fileURLToPath(new URL('traced.mjs', import.meta.url));
  const bin = new URL('../../dist/cli/bin.js', import.meta.url);
  const worker = start(bin, ['work', module, '--max-jobs', '2']);
  expect(await worker.exited, worker.stderr).toBe(0);

  const written = readLines(join(folder, 'spans'));
  const { traceId, spanId } = spans('send default')[0].spanContext();
  const below = (id) =>
    written.filter((span) => span.parentId === id).flatMap((span) => [span, ...below(span.spanId)]);
  expect(below(spanId).map((span) => [span.name, span.traceId, span.pid === worker.pid])).toEqual([
    ['process default', traceId, false],
    ['smtp', traceId, false],
    ['send receipts', traceId, false],
    ['process receipts', traceId, true],
  ]);
  expect(written).toHaveLength(4);
});

const batching = (exporter) =>
  new NodeTracerProvider({
    spanProcessors: [new BatchSpanProcessor(exporter, { scheduledDelayMillis: 600_000 })],
  });

test('sends the spans that wait for their batch as the app closes', async ({ app }) => {
  instrument(app, { tracerProvider: batching(exporter) });
  await app.enqueue('a');
  expect(spans('send default')).toEqual([]);
  await app.close();
  expect(spans('send default')).toHaveLength(1);
});

test('flushes the global provider too', async ({ app, onTestFinished }) => {
  const flush = vi.spyOn(provider, 'forceFlush');
  onTestFinished(() => flush.mockRestore());
  instrument(app);
  await app.close();
  expect(flush).toHaveBeenCalled();
});

test('closes although the collector fails or is silent', async ({ newApp, logs }) => {
  const failing = () => Promise.reject([new Error('No collector.')]);
  for (const forceFlush of [failing, () => new Promise(() => {})]) {
    const app = newApp({ storeTimeout: 50 });
    instrument(app, { tracerProvider: Object.assign(batching(exporter), { forceFlush }) });
    await app.close();
  }
  const warning = { level: 'warn', message: expect.stringContaining('spans') };
  expect(logs).toMatchObject([warning, warning]);
});

test('gives each attempt a span, and counts a timeout but no snooze as an error', async ({
  app,
  work,
}) => {
  instrument(app);
  const runs = [thrower('Oops'), (job) => job.snooze(0), () => new Promise(() => {}), () => 'done'];
  const job = app.job('a', {
    perform: (_, job) => runs.shift()(job),
    timeout: 300,
    retry: { limit: 2, delay: 0 },
  });
  work();
  await (await job.enqueue()).result();
  const attempts = spans('process default');
  expect(
    attempts.map(({ attributes }) => [
      attributes['backshift.job.attempt'],
      attributes['error.type'],
    ]),
  ).toEqual([
    [1, 'Oops'],
    [2, undefined],
    [2, 'TimeoutError'],
    [3, undefined],
  ]);
  expect(attempts[0].status.code).toBe(SpanStatusCode.ERROR);
  for (const span of attempts)
    expect(span.parentSpanContext.spanId).toBe(idOf(spans('send default')[0]));
});

test('can link a run to its batch from a trace of its own', async ({ app, work }) => {
  instrument(app, { relation: 'link' });
  await app.job('a', { perform() {} }).enqueueMany([1, 2]);
  await work({ untilEmpty: true }).running;
  const [send] = spans('send default');
  expect(send.attributes['messaging.batch.message_count']).toBe(2);
  const linked = { parentSpanContext: undefined, links: [{ context: { spanId: idOf(send) } }] };
  expect(spans('process default')).toMatchObject([linked, linked]);
});

test("does not put an untraced job into the worker's own trace", async ({ app, newApp, work }) => {
  instrument(app);
  app.job('a', { perform() {} });
  await newApp().enqueue('a');
  await inSpan('boot', () => work({ untilEmpty: true }).running);
  expect(spans('process default')).toMatchObject([{ parentSpanContext: undefined, links: [] }]);
});

test('marks a duplicate and a refused enqueue', async ({ app }) => {
  instrument(app);
  const job = app.job('a', { unique: true });
  await job.enqueue(1);
  await job.enqueue(1);
  await expect(job.enqueue(() => {})).rejects.toThrow(/function/);
  const marks = spans('send default').map(
    ({ attributes }) => attributes['backshift.job.duplicate'] ?? attributes['error.type'],
  );
  expect(marks).toEqual([undefined, true, 'ValueError']);
  expect(() => instrument(app)).toThrow(/already/);
});
