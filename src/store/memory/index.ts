import { checkKeys, toCallback } from '../../base/options.js';
import type { Connection, Store } from '../contract/index.js';
import { createNamespace } from './connection.js';

export interface MemoryOptions {
  /** Gives the time in epoch milliseconds, for a test that moves it. */
  clock?: () => number;
}

/**
 * Keeps everything in this process. Apps that are given the same store object share its jobs. It is
 * also the reference for other stores: `space.ts` has the life of a job.
 */
export function memory(options: MemoryOptions = {}): Store {
  checkKeys(options, ['clock'], 'the options of the memory store');
  const clock = toCallback(options.clock, 'clock');
  const now = (): number => Math.floor(clock ? clock() : Date.now());
  const namespaces = new Map<string, () => Connection>();
  return {
    label: 'memory:',
    async connect({ namespace }) {
      const open = namespaces.get(namespace) ?? createNamespace(now);
      namespaces.set(namespace, open);
      return open();
    },
  };
}
