import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, test } from 'vitest';
import { freeze } from '../support/processes.js';
import { until } from '../support/wait.js';
import { uniqueName } from './harness.js';

/** Processes that share a cache. `loads` lists the one that ran each load. */
export async function startPeers({ onTestFinished }, count, options) {
  const settings = { namespace: uniqueName(), fresh: '1h', stale: '1h', storeTimeout: '30s' };
  const loads = [];
  const start = () => {
    const args = [JSON.stringify({ ...settings, ...options })];
    const child = fork(`${import.meta.dirname}/peer.mjs`, args, {
      execArgv: [],
      serialization: 'advanced',
    });
    onTestFinished(() => child.kill('SIGKILL'));
    const replies = [];
    const call = (command, ...args) =>
      new Promise((resolve) => child.send({ id: replies.push(resolve) - 1, command, args }));
    const peer = { child, call };
    child.on('message', ({ loading, id, result }) =>
      loading ? loads.push(peer) : replies[id](result),
    );
    return peer;
  };
  const peers = Array.from({ length: count }, start);
  await Promise.all(peers.map((peer) => peer.call('cache', 'get', 'connect')));
  return { peers, loads };
}

const readAll = async (peers, key, options) =>
  (await Promise.all(peers.map((peer) => peer.call('read', key, 50, options)))).flat();

/** `options` gives the cache's `store`, and perhaps its `lock`. */
export function describeProcesses(options) {
  describe.concurrent('across processes', () => {
    test('200 readers make one load, cold and stale; a killed loader is replaced', async (t) => {
      const { peers, loads } = await startPeers(t, 4, { ...options(), lockTimeout: '1m' });
      const cold = readAll(peers, 'k');
      await until(() => loads[0]);
      await loads[0].call('answer', 'v1');
      t.expect(await cold).toEqual(Array(200).fill('v1'));
      t.expect(loads).toHaveLength(1);

      await peers[0].call('cache', 'expire', 'k');
      t.expect(await readAll(peers, 'k')).toEqual(Array(200).fill('v1'));
      await until(() => loads[1]);
      await loads[1].call('answer', 'v2');
      await Promise.all(peers.map((peer) => peer.call('cache', 'drain')));
      t.expect(await readAll(peers, 'k')).toEqual(Array(200).fill('v2'));
      t.expect(loads).toHaveLength(2);

      const [doomed, ...others] = peers;
      void doomed.call('read', 'next', 50, { lockTimeout: '1s' });
      await until(() => loads[2]);
      const waiting = readAll(others, 'next');
      doomed.child.kill('SIGKILL');
      await until(() => loads[3]);
      await loads[3].call('answer', 'v3');
      t.expect(await waiting).toEqual(Array(150).fill('v3'));
      t.expect(loads).toHaveLength(4);

      for (const { call, child } of others) {
        t.expect(await call('errors')).toEqual([]);
        await call('cache', 'close');
        child.disconnect();
        t.expect(await once(child, 'exit')).toEqual([0, null]);
      }
    });

    test('a live loader keeps its lock past lockTimeout', async (t) => {
      const { peers, loads } = await startPeers(t, 2, { ...options(), lockTimeout: '5s' });
      const reads = readAll(peers, 'k');
      await until(() => loads[0]);
      // Time itself is under test: without renewal the lock would lapse, on memcached too.
      await sleep(6500);
      t.expect(loads).toHaveLength(1);
      await loads[0].call('answer', 'slow');
      t.expect(await reads).toEqual(Array(100).fill('slow'));
    });

    test('a value is not kept if another process deleted its key or tag meanwhile', async (t) => {
      const { peers, loads } = await startPeers(t, 2, options());
      const [reader, writer] = peers;
      for (const [method, name] of [
        ['delete', 'k'],
        ['deleteByTag', 't'],
        ['delete', 'unrelated'],
      ]) {
        const read = reader.call('read', 'k', 1, { tags: ['t'] });
        await until(() => loads.pop());
        await writer.call('cache', method, name);
        await reader.call('answer', 'v1');
        t.expect(await read).toEqual(['v1']);
        const kept = await writer.call('cache', 'get', 'k');
        t.expect(kept?.data).toBe(name === 'unrelated' ? 'v1' : undefined);
      }
    });
  });
}

/** `outage` takes the store away, and gives a function that brings it back. */
export async function survivesOutage(t, store, outage) {
  const { peers, loads } = await startPeers(t, 1, { store, storeTimeout: '1s' });
  const [{ call }] = peers;
  const load = async (key) => {
    const read = call('read', key, 20);
    await until(() => loads.pop());
    await call('answer', key);
    return read;
  };
  const isKept = async (key) => (await load(key)) && call('cache', 'get', key);
  await until(() => isKept(uniqueName()));
  const restore = await outage();
  try {
    t.expect(await load('during')).toEqual(Array(20).fill('during'));
    t.expect(await call('errors')).toContain('STORE_UNAVAILABLE');
  } finally {
    await restore();
  }
  await until(() => isKept(uniqueName()));
}

/** For a server that the test may kill and freeze. */
export function describeOutages(server) {
  describe('when the store is down, the loader answers, and caching resumes unaided', () => {
    test('killed', (t) =>
      survivesOutage(t, server().url, async () => {
        await server().kill();
        return () => server().start();
      }));

    test('frozen', (t) =>
      survivesOutage(t, server().url, async () => {
        await freeze(server().pid);
        return () => process.kill(server().pid, 'SIGCONT');
      }));
  });
}
