import { createHash } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { createDashboard, serveDashboard } from '../../src/dashboard/index.js';
import { testOn } from '../support/stores.js';
import { ask, clientOf } from './client.js';

const test = testOn('memory');

async function serve(app, options = {}) {
  const server = await serveDashboard(app, { port: 0, ...options });
  onTestFinished(() => server.close());
  return server.url;
}

const statusOf = async (url, options) => (await ask(url, options)).status;
const isPaused = async (app) => (await app.stats()).queues.default?.paused ?? false;

test('is not made without a guard, or with wrong options', async ({ app }) => {
  await expect(serveDashboard(app, { host: '0.0.0.0' })).rejects.toThrow(/password/);
  await expect(serveDashboard(app, { host: '::', auth: 'external' })).rejects.toThrow(/password/);
  await expect(serveDashboard(app, { password: '' })).rejects.toThrow(/not empty/);
  await expect(serveDashboard(app, { readonly: true })).rejects.toThrow(/Did you mean 'readOnly'/);
  expect(() => createDashboard(app)).toThrow(/auth: 'external'/);
  expect(() => createDashboard(app, { auth: 'hunter2' })).toThrow(/^(?!.*hunter2).*`password`/);
  expect(() => clientOf(app, { allowedHosts: ['https://a.test'] })).toThrow(/without scheme/);
});

test('listens on loopback, and says so when its port is taken', async ({ app }) => {
  const { hostname, port } = new URL(await serve(app));
  expect(hostname).toBe('127.0.0.1');
  await expect(serveDashboard(app, { port: Number(port) })).rejects.toThrow(/it is in use/);
});

test('asks for the password everywhere but at /health', async ({ app }) => {
  const url = await serve(app, { password: 'pä:ss' });
  for (const path of ['/', '/metrics', '/-/summary']) {
    expect(await statusOf(url + path)).toBe(401);
    expect(await statusOf(url + path, { auth: 'me:wrong' })).toBe(401);
    expect(await statusOf(url + path, { auth: 'me:pä:ss' })).toBe(200);
  }
  expect(
    await statusOf(`${url}/-/pause?queue=default`, { method: 'POST', headers: { origin: url } }),
  ).toBe(401);
  expect(await ask(`${url}/health`)).toMatchObject({ status: 200, text: '{"status":"ok"}\n' });
  const other = await serve(app, { password: 'token' });
  expect(await statusOf(`${other}/metrics`, { headers: { authorization: 'Bearer token' } })).toBe(
    200,
  );
});

test('lets in only whom auth answers with true', async ({ app, logs }) => {
  const verdicts = {
    yes: () => true,
    truthy: () => 'yes',
    login: () => Response.redirect('http://localhost/login'),
    broken: () => Promise.reject(new Error('the secret cause')),
  };
  const url = await serve(app, { auth: ({ headers }) => verdicts[headers.get('x-who')]() });
  const answers = await Promise.all(
    Object.keys(verdicts).map((who) => ask(url, { headers: { 'x-who': who } })),
  );
  expect(answers.map(({ status }) => status)).toEqual([200, 403, 302, 500]);
  expect(answers[3].text).not.toContain('secret');
  expect(logs).toMatchObject([{ level: 'error', err: { message: 'the secret cause' } }]);
});

test('answers only to its own names', async ({ app }) => {
  const url = await serve(app, { allowedHosts: ['Jobs.test', '*.corp.test'] });
  const status = (host) => statusOf(url, { headers: { host } });
  for (const host of ['localhost:1', '[::1]:1', 'jobs.test:8443', 'a.corp.test']) {
    expect(await status(host), host).toBe(200);
  }
  for (const host of ['other.test', 'localhost.other.test', '127.0.0.1.other.test', 'xcorp.test']) {
    expect(await status(host), host).toBe(403);
  }
  expect(await status('not a host')).toBe(400);
});

test('changes things only on a POST from its own origin', async ({ app }) => {
  const url = await serve(app);
  const pause = `${url}/-/pause?queue=default`;
  expect(await statusOf(pause, { headers: { origin: url } })).toBe(405);
  for (const headers of [
    {},
    { origin: 'null' },
    { origin: 'http://other.test' },
    { origin: 'http://127.0.0.1:1' },
    { origin: url, 'sec-fetch-site': 'same-site' },
  ]) {
    expect(await statusOf(pause, { method: 'POST', headers })).toBe(403);
  }
  expect(await isPaused(app)).toBe(false);
  expect(await statusOf(pause, { method: 'POST', headers: { origin: url } })).toBe(200);
  expect(await isPaused(app)).toBe(true);
});

test('refuses a change when it is read-only', async ({ app }) => {
  const answer = await clientOf(app, { readOnly: true }).act('pause', { queue: 'default' });
  expect(answer).toEqual({ status: 403, message: 'This dashboard is read-only.\n' });
  expect(await isPaused(app)).toBe(false);
});

test('removes everything only when told so', async ({ app }) => {
  const { act } = clientOf(app);
  await app.enqueue('a');
  expect(await act('remove', { list: 'waiting' })).toMatchObject({ status: 400 });
  expect(await act('remove', { list: 'waiting', nme: 'b' })).toMatchObject({ status: 400 });
  expect(await act('remove', { list: 'waiting', id: '' })).toBe(0);
  expect(await act('remove', { list: 'waiting', all: '1' })).toBe(1);
});

test('caps requests and pages, and refuses nonsense', async ({ app }) => {
  const url = await serve(app);
  for (const [path, status] of [
    ['/-/jobs?list=waiting&limit=200', 200],
    ['/-/jobs?list=waiting&limit=201', 400],
    ['/-/jobs?list=waiting&limit=x', 400],
    ['/-/jobs?list=waiting&cursor=x', 400],
    ['/-/jobs?list=lost', 400],
    ['/-/job?id=unknown', 404],
    [`/-/job?id=${'x'.repeat(13_000)}`, 414],
    ['/-/constructor', 404],
    ['/healthz', 404],
  ]) {
    expect(await statusOf(url + path), path.slice(0, 40)).toBe(status);
  }
  expect(await statusOf(`${url}/-/pause`, { method: 'POST', body: '{}' })).toBe(413);
});

test('allows its own script and no other, and keeps the licences', async ({ app }) => {
  const { headers, text } = await ask(await serve(app));
  const script = /<script type="module">(.*?)<\/script>/s.exec(text)[1];
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = headers['content-security-policy'].split('; ');
  expect(policy).toEqual(
    expect.arrayContaining([
      "default-src 'none'",
      `script-src 'sha256-${hash}'`,
      "frame-ancestors 'none'",
    ]),
  );
  expect(script).toMatch(/\/\*! preact.*Copyright.*\/\*! uplot.*Copyright/s);
});
