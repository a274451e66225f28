import type { Workers } from './contract/index.js';

/** The same workers, with `forget` told of each one that leaves or is found to be evicted. */
export function withDepartures(workers: Workers, forget: (id: string) => void): Workers {
  return {
    ...workers,
    async beat(id, state) {
      const pulse = await workers.beat(id, state);
      if (pulse.evicted) forget(id);
      return pulse;
    },
    leave(id) {
      forget(id);
      return workers.leave(id);
    },
  };
}
