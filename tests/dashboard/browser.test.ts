import { once } from 'node:events';
import { serve } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { createDashboard, serveDashboard } from '../../src/dashboard/index.js';
import { findProgram, installed } from '../support/programs.js';
import { testOn } from '../support/stores.js';
import { until } from '../support/wait.js';
import { range, thrower } from './client.js';

const FLAGS =
  '--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run';

describe.runIf(installed('chromium'))('in Chromium', () => {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findProgram('chromium'),
      args: FLAGS.split(' '),
    });
  });
  afterAll(() => browser?.close());

  const test = testOn('sqlite').extend({
    url: async ({ app }, use) => {
      const server = await serveDashboard(app, { port: 0 });
      await use(server.url);
      await server.close();
    },
    // Every test also checks that nothing throws, breaks the policy, or loads from elsewhere.
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
    page: async ({}, use) => {
      const page = await browser.newPage({ colorScheme: 'light' });
      page.setDefaultTimeout(60_000);
      const faults = [];
      page.on('pageerror', (error) => faults.push(error.message));
      page.on('console', (line) => /^Failed to load/.test(line.text()) || faults.push(line.text()));
      page.on(
        'request',
        (sent) => sent.url().startsWith('http://127.0.0.1:') || faults.push(sent.url()),
      );
      await use(page);
      await page.close();
      expect(faults).toEqual([]);
    },
  });

  const button = (within, name) => within.getByRole('button', { name, exact: true });
  const shows = (page, text) =>
    expect.poll(() => page.locator('.frame').innerText()).toContain(text);
  const agree = (page, verb) => button(page.getByRole('dialog'), verb).click();
  const isPaused = async (app) => (await app.stats()).queues.default.paused;

  test('retries a failed job, and sees it complete', async ({ app, work, page, url }) => {
    let perform = thrower('Declined', 'No funds');
    const job = app.job('charge', { perform: () => perform(), retry: true });
    const ticket = await job.enqueue({ order: 7 });
    work();
    await ticket.result().catch(() => {});
    await page.goto(url);
    await page.getByRole('navigation', { name: 'Main' }).getByText('Failed').click();
    await page.getByRole('link', { name: 'charge' }).click();
    await shows(page, '{"order":7}');
    await page.getByRole('link', { name: 'charge' }).click();
    for (const text of ['"order": 7', 'No funds', 'Attempt 1 failed', 'client.ts'])
      await shows(page, text);
    perform = () => 'paid';
    await button(page, 'Retry').click();
    await shows(page, '"paid"');
    expect(await page.locator('.head .badge').innerText()).toBe('completed');
  });

  test('warns of a queue that nobody serves, pauses it, and asks before clearing it', async ({
    app,
    page,
    url,
  }) => {
    await page.goto(`${url}/#/queues`);
    await shows(page, 'No queues yet');
    await app.job('a').enqueueMany(range(3));
    await shows(page, 'No worker serves default.');
    await button(page, 'Pause').click();
    await button(page, 'Resume').waitFor();
    expect(await isPaused(app)).toBe(true);
    await button(page, 'Clear').click();
    await agree(page, 'Go back');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await button(page, 'Clear').click();
    await page.getByRole('dialog').waitFor();
    expect(await app.queue('default').size()).toBe(3);
    await agree(page, 'Remove');
    await shows(page, 'Removed 3 jobs.');
  });

  test('shows markup as text, and fits a phone, on every page', async ({
    app,
    work,
    page,
    url,
  }) => {
    const markup = `<img src=x onerror="document.title='run'">&amp;#?/${'w'.repeat(90)}`;
    const job = app.job(markup, { perform: thrower(markup, markup), queue: markup });
    app.schedule(markup, { every: '1d', job });
    await job.enqueue({ [markup]: markup }, { id: markup });
    await app.job(`${markup}2`, { exclusive: true }).enqueue(markup, { queue: `${markup}2` });
    work({ queues: [markup] });
    await until(() => app.failed.count());
    await page.setViewportSize({ width: 360, height: 700 });
    const detail = `job?${new URLSearchParams({ id: markup })}`;
    for (const view of [
      '',
      'queues',
      'failed',
      'jobs/failed',
      'workers',
      'schedules',
      'locks',
      detail,
    ]) {
      await page.goto('about:blank');
      await page.goto(`${url}/#/${view}`);
      await shows(page, markup);
      const found = await page.evaluate(() => [
        document.images.length,
        document.documentElement.scrollWidth,
      ]);
      expect(found, view).toEqual([0, 360]);
    }
  });

  test('pages, filters, and acts on a selection', async ({ app, page, url }) => {
    await app.job('common').enqueueMany(range(55), { delay: '1h' });
    await app.job('rare').enqueueMany(range(3), { delay: '2h' });
    const rows = () => page.locator('tbody tr').count();
    await page.goto(`${url}/#/jobs/delayed`);
    await page.getByRole('link', { name: 'Next page' }).click();
    await expect.poll(rows).toBe(8);
    await page.getByLabel('Job name').fill('rare');
    await page.keyboard.press('Enter');
    await expect.poll(rows).toBe(3);
    await page.reload();
    await page
      .getByLabel(/^Select rare/)
      .first()
      .check();
    await button(page, 'Run 1 selected now').click();
    await shows(page, 'Enqueued 1 job.');
    await button(page, 'Remove all').click();
    await agree(page, 'Remove');
    await shows(page, 'No delayed jobs named rare');
    expect((await app.delayed.list({ name: 'common' })).jobs).toHaveLength(55);
  });

  test('finds a job by id or name with the keyboard alone', async ({ app, page, url }) => {
    const parent = await app.enqueue('parent');
    const child = await app.enqueue('child', { text: 'a"},\\' }, { after: [parent] });
    await page.goto(url);
    await shows(page, 'Throughput');
    for (const [typed, text] of [
      [child.id, '{\n  "text": "a\\"},\\\\"\n}'],
      ['parent', 'These have it as their name'],
    ]) {
      await page.keyboard.press('/');
      await page.keyboard.type(`${typed}\n`);
      await shows(page, text);
    }
    await button(page, 'Remove').press('Enter');
    await page.getByRole('dialog').waitFor();
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await expect.poll(() => child.status()).toMatchObject({ state: 'failed' });
  });

  test('runs a schedule now, cancels its job, and stops the worker', async ({
    app,
    work,
    page,
    url,
  }) => {
    const job = app.job('long', {
      async perform(_, { progress, signal }) {
        await progress({ done: 1, total: 4 });
        if (!signal.aborted) await once(signal, 'abort');
      },
    });
    app.schedule('leap day', { cron: '0 0 29 2 *', job });
    const worker = work();
    await page.goto(`${url}/#/schedules`);
    await button(page, 'Run now').click();
    await shows(page, 'Enqueued long.');
    await page.goto(`${url}/#/workers`);
    await shows(page, '25%');
    await page.getByRole('link', { name: 'long' }).click();
    await button(page, 'Cancel').click();
    await agree(page, 'Cancel job');
    await expect.poll(() => page.locator('.head .badge').innerText()).toBe('cancelled');
    await page.goBack();
    await button(page, 'Stop').click();
    await agree(page, 'Stop');
    await worker.running;
    await shows(page, 'No worker is running');
  });

  test('charts what workers did, in either theme', async ({ app, work, page, url }) => {
    await page.goto(url);
    await shows(page, '0 completed');
    await app.job('a', { perform() {} }).enqueueMany(range(12));
    await work({ untilEmpty: true }).running;
    await shows(page, '12 completed');
    const colour = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await colour();
    await button(page, 'Dark theme').click();
    await page.reload();
    await page.getByRole('link', { name: 'Last day' }).click();
    await shows(page, 'Throughput per 15 minutes');
    await shows(page, '12 completed');
    expect(await colour()).not.toBe(light);
  });

  test('has no buttons when read-only, and says when its server is away', async ({ app, page }) => {
    await app.enqueue('a');
    const server = await serveDashboard(app, { port: 0, readOnly: true });
    onTestFinished(() => server.close());
    await page.goto(`${server.url}/#/jobs/waiting`);
    await page.getByRole('link', { name: 'a', exact: true }).waitFor();
    expect(await page.locator('main button, main [type=checkbox]').count()).toBe(0);
    await server.close();
    await shows(page, 'What you see is out of date.');
  });

  const FRAMEWORKS = {
    Express(app) {
      const { node } = createDashboard(app, { auth: (_, incoming) => incoming.user === 'ada' });
      const signIn = (request, _, next) => {
        request.user = 'ada';
        next();
      };
      return express().use(express.json(), signIn).use('/admin/jobs', node).listen(0, '127.0.0.1');
    },
    'Hono, which strips the path': (app) =>
      honoServer(new Hono().mount('/admin/jobs', createDashboard(app, { auth: 'external' }).fetch)),
    'Hono, which keeps the path'(app) {
      const dashboard = createDashboard(app, { auth: 'external' });
      return honoServer(new Hono().all('/admin/jobs/*', ({ req }) => dashboard.fetch(req.raw)));
    },
  };
  const honoServer = ({ fetch }) =>
    serve({ fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false });

  for (const [name, mount] of Object.entries(FRAMEWORKS)) {
    test(`works under a path in ${name}`, async ({ app, page }) => {
      await app.enqueue('a');
      const server = mount(app);
      onTestFinished(() => server.close().closeAllConnections());
      await once(server, 'listening');
      const url = `http://127.0.0.1:${server.address().port}/admin/jobs`;
      await page.goto(`${url}#/queues`);
      await button(page, 'Pause').click();
      await expect.poll(() => isPaused(app)).toBe(true);
      await page.goto(`${url}/#/queues`);
      await button(page, 'Resume').click();
      await expect.poll(() => isPaused(app)).toBe(false);
      expect(await (await fetch(`${url}/metrics`)).text()).toContain('backshift_store_up 1');
    });
  }
});
