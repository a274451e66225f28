import { BentoCache, bentostore } from 'bentocache';
import { memoryDriver } from 'bentocache/drivers/memory';
import { redisDriver } from 'bentocache/drivers/redis';

export function openCache({ url }) {
  const { hostname: host, port } = new URL(url);
  // One layer, so that a hit on Redis is a round trip for every contender.
  const store = port
    ? bentostore().useL2Layer(redisDriver({ connection: { host, port: Number(port) } }))
    : bentostore().useL1Layer(memoryDriver({ maxItems: 10_000 }));
  const cache = new BentoCache({ default: 'only', stores: { only: store } });
  return {
    // A number, which it need not parse on every call.
    fetch: (key, factory) => cache.getOrSet({ key, factory, ttl: 3_600_000 }),
    valueOf: (answer) => answer,
    close: () => cache.disconnectAll(),
  };
}
