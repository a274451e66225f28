import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { testOn } from '../support/stores.js';
import { until } from '../support/wait.js';

const file = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

testOn('sqlite')(
  'the server answers at once while a worker refreshes',
  async ({ start, folder }) => {
    const sales = join(folder, 'sales.json');
    const sell = (amount) => writeFileSync(sales, JSON.stringify([{ region: 'north', amount }]));
    sell(5);
    const server = start(file('examples/fetch/server.mjs'), [], { env: { PORT: '0' } });
    const worker = start(file('dist/cli/bin.js'), ['work', file('examples/fetch/worker.mjs')]);
    const [url] = await server.prints(/http:\S+/);
    const get = async () => (await fetch(`${url}/north`)).json();
    expect(await get()).toEqual({ region: 'north', total: 5, stale: false });

    // While the refresh fails and waits for its retry, the last good answer stands.
    rmSync(sales);
    await until(async () => (await get()).stale);
    await worker.prints(/will be retried/);
    expect(await get()).toEqual({ region: 'north', total: 5, stale: true });
    sell(8);
    await until(async () => (await get()).total === 8);
  },
);
