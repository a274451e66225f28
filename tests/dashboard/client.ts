import { request } from 'node:http';
import { createDashboard } from '../../src/dashboard/index.js';

/** Asks a dashboard as its page does, without a port. */
export function clientOf(app, options = {}) {
  const { fetch } = createDashboard(app, { auth: 'external', ...options });
  const send = (route, params, init) =>
    fetch(new Request(`http://localhost/jobs/-/${route}?${new URLSearchParams(params)}`, init));
  const read = async (response) =>
    response.ok ? response.json() : { status: response.status, message: await response.text() };
  const change = { method: 'POST', headers: { origin: 'http://localhost' } };
  return {
    view: async (name, params = {}) => read(await send(name, params)),
    act: async (name, params = {}) => read(await send(name, params, change)),
  };
}

/** Unlike `fetch`, it sends any Host header. */
export function ask(url, { body = undefined, ...options } = {}) {
  return new Promise((resolve, reject) => {
    request(url, { agent: false, ...options }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    })
      .on('error', reject)
      .end(body);
  });
}

export function thrower(name, message = 'It broke.') {
  return () => {
    throw Object.assign(new Error(message), { name });
  };
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);
