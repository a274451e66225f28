import { expect, onTestFinished, test, vi } from 'vitest';
import { createCache } from '../../src/cache/index.js';

test('close also ends a load that was in line behind one that hangs', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const cache = createCache();
  const hang = () => new Promise(() => {});
  const codes = [];
  for (const force of [false, true]) {
    cache.fetch('key', hang, { force }).catch(({ code }) => codes.push(code));
  }
  const closed = vi.fn();
  void cache.close().then(closed);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(codes).toEqual(['STORE_CLOSED', 'STORE_CLOSED']);
  expect(closed).toHaveBeenCalled();
});
