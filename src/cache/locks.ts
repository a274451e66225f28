import type { Backend } from './backend.js';
import { addressOf, tokenSource } from './entry.js';
import type { Policy } from './policy.js';

/** A pause that the last load left behind: after a failure, or for `releaseLock: false`. */
export interface Rest {
  until: number;
  /** Failures in a row; 0 for a throttle. */
  failures: number;
}

export interface Lock {
  renew(): Promise<unknown>;
  /** Gives the rest that it leaves in the lock's place, if any. */
  release(failed: boolean): Promise<Rest | undefined>;
}

export type Turn = { lock: Lock } | { rest: Rest } | 'busy';

const FIRST_BACKOFF = 1000;
const LONGEST_BACKOFF = 30_000;

export function backoff(failures: number): number {
  return Math.min(FIRST_BACKOFF * 2 ** (failures - 1), LONGEST_BACKOFF);
}

/**
 * One loader a key. The lock is stored as `held TOKEN`, or after a load as `rest UNTIL FAILURES`, so
 * that all processes back off together and a caller with nothing to serve can still take it.
 */
export class Locks {
  readonly backend: Backend;
  readonly #prefix: string;
  readonly #now: () => number;
  readonly #token = tokenSource();

  constructor(backend: Backend, prefix: string, now: () => number) {
    this.backend = backend;
    this.#prefix = `${prefix}l`;
    this.#now = now;
  }

  /** `heeds` says whether this caller stays away during a rest. */
  async take(key: string, policy: Policy, heeds: (rest: Rest) => boolean): Promise<Turn> {
    const address = addressOf(this.#prefix, key);
    const mine = `held ${this.#token()}`;
    const start = this.#now();
    let failures = 0;
    if (!(await this.backend.swap(address, undefined, mine, policy.lockTimeout))) {
      const text = await this.backend.read(address);
      // It is ours after all when the driver sent the swap twice.
      if (text !== mine) {
        if (text?.startsWith('held ')) return 'busy';
        const rest = parseRest(text);
        if (rest && rest.until > this.#now() && heeds(rest)) return { rest };
        if (!rest && text !== undefined) await this.backend.delete([address]);
        const expected = rest ? text : undefined;
        if (!(await this.backend.swap(address, expected, mine, policy.lockTimeout))) return 'busy';
        failures = rest?.failures ?? 0;
      }
    }
    const throttle = policy.releaseLock ? 0 : start + policy.lockTimeout;
    const release = async (failed: boolean): Promise<Rest | undefined> => {
      const now = this.#now();
      const rest = failed
        ? { until: Math.max(throttle, now + backoff(failures + 1)), failures: failures + 1 }
        : { until: throttle, failures: 0 };
      const resting = rest.until > now;
      // The count outlives the pause, so that the next failure pauses for longer.
      const ttl = Math.max(1, rest.until - now) + (failed ? LONGEST_BACKOFF : 0);
      const next = resting ? `rest ${rest.until} ${rest.failures}` : undefined;
      await this.backend.swap(address, mine, next, ttl);
      return resting ? rest : undefined;
    };
    const renew = () => this.backend.swap(address, mine, mine, policy.lockTimeout);
    return { lock: { renew, release } };
  }
}

function parseRest(text: string | undefined): Rest | undefined {
  const [, until, failures] = /^rest (\d+) (\d+)$/.exec(text ?? '') ?? [];
  return until === undefined ? undefined : { until: Number(until), failures: Number(failures) };
}
