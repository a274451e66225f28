import { randomBytes } from 'node:crypto';
import { messageOf, StoreError } from '../../base/errors.js';
import { FORMAT_VERSION, type ResqueDialect } from '../contract/index.js';
import type { RedisClient } from './client.js';
import type { Link } from './link.js';
import type { Script } from './script.js';

export type Blob = string | Buffer;

export interface RunnerSettings {
  /** What every key starts with. */
  prefix: string;
  /** Lua that sets the `resque` hooks, and what they need in every request. */
  hooks: string;
  extras: { dialect?: ResqueDialect; lostAfter?: number };
  /** How many replicas must have a new job before it counts as added. */
  wait: number;
}

interface Receipt {
  receipt: string;
  turn: number;
}

/** Room for a slow request and for clocks that run apart, in milliseconds. */
const LEEWAY = 250;

/** Runs scripts, such that none takes effect twice, nor after its caller has given up. */
export class Runner {
  readonly link: Link;
  readonly settings: RunnerSettings;
  readonly #name = randomBytes(9).toString('base64url');
  /** A receipt serves one call at a time, so there are only as many as calls have overlapped. */
  readonly #idle: Receipt[] = [];
  /** What every request has, as the start of its JSON. */
  readonly #common: string;
  #receipts = 0;
  /** The server's clock less `performance.now()`. */
  #offset: number | undefined;

  constructor(link: Link, settings: RunnerSettings) {
    this.link = link;
    this.settings = settings;
    this.#common = toJson({ ...settings.extras, format: FORMAT_VERSION }).slice(0, -1);
  }

  /** An answer that was slow makes deadlines too early, which the next `LATE` puts right. */
  setClock(serverTime: number): void {
    this.#offset = serverTime - performance.now();
  }

  /** For a script that changes nothing when it is repeated. */
  run<T>(script: Script, request: object = {}, blobs: Blob[] = []): Promise<T> {
    return this.link.send((client, deadline) =>
      this.#evaluate(client, deadline, script, request, blobs),
    ) as Promise<T>;
  }

  /** For a script that answers through `once`. One that `adds` jobs also waits for the replicas. */
  async once(script: Script, request: object, blobs: Blob[] = [], adds = false): Promise<string> {
    const receipt = this.#idle.pop() ?? { receipt: `${this.#name}:${++this.#receipts}`, turn: 0 };
    receipt.turn++;
    const receiptFor = Math.ceil(2 * this.link.patience + 4 * LEEWAY);
    const signed = { ...request, ...receipt, receiptFor };
    try {
      return await this.link.send(async (client, deadline) => {
        const answer = await this.#evaluate(client, deadline, script, signed, blobs);
        if (adds && this.settings.wait > 0) await this.#replicate(client, deadline);
        return String(answer);
      });
    } finally {
      this.#idle.push(receipt);
    }
  }

  async #evaluate(
    client: RedisClient,
    due: number,
    script: Script,
    request: object,
    blobs: Blob[],
  ) {
    const { prefix, hooks } = this.settings;
    const { sha, text } = script(hooks);
    const deadline =
      this.#offset === undefined ? '' : `,"deadline":${Math.ceil(due + this.#offset + LEEWAY)}`;
    // Joined as text, since merging objects of so many shapes costs more than all the rest.
    const own = toJson(request);
    const head = this.#common + deadline + (own === '{}' ? '}' : `,${own.slice(1)}`);
    try {
      try {
        return await client.callBuffer('evalsha', [sha, '1', prefix, head].concat(blobs as []));
      } catch (error) {
        if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
        return await client.callBuffer('eval', [text, '1', prefix, head].concat(blobs as []));
      }
    } catch (error) {
      // If the call is in fact still in time, a clock has jumped, and the next try will pass.
      const serverTime = /^LATE (\d+)/.exec(messageOf(error))?.[1];
      if (serverTime) this.setClock(Number(serverTime));
      throw error;
    }
  }

  async #replicate(client: RedisClient, deadline: number): Promise<void> {
    const { wait } = this.settings;
    // Short waits, as the connection carries nothing else meanwhile.
    const millis = Math.max(1, Math.min(Math.floor((deadline - performance.now()) / 2), 250));
    const replicas = (await client.callBuffer('wait', [wait, millis])) as number;
    if (replicas >= wait) return;
    throw new StoreError(
      'STORE_UNAVAILABLE',
      `Redis at ${this.link.label} has the job, but only ${replicas} of ${wait} replicas confirmed it. ` +
        'Check the replicas, and enqueue again with the same id.',
    );
  }
}

/** Redis refuses JSON that has half of a surrogate pair. */
export function toJson(value: unknown): string {
  const text = JSON.stringify(value);
  if (!text.includes('\\ud')) return text;
  return JSON.stringify(value, (_key, part: unknown) =>
    typeof part === 'string' ? part.toWellFormed() : part,
  );
}
