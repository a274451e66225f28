import assert from 'node:assert/strict';
import type {
  Claim,
  Connection,
  Exchange,
  Exchanged,
  Outcome,
  Remark,
  Update,
  WorkerProfile,
} from '../../store/contract/index.js';
import { OOPS } from './checks.js';
import { until } from './patience.js';

type Verdict<Kind = Outcome> = Kind extends Outcome ? Omit<Kind, 'token'> : never;

/** Plays a worker by hand. */
export class Hand {
  readonly profile: WorkerProfile;
  readonly #store: Connection;
  #turn = 0;

  constructor(store: Connection, profile: WorkerProfile) {
    this.#store = store;
    this.profile = profile;
  }

  /** The next exchange, not yet sent. */
  request(parts: Partial<Exchange>): Exchange {
    const { id: worker, queues } = this.profile;
    const turn = parts.turn ?? ++this.#turn;
    return { worker, lane: 0, turn, updates: [], outcomes: [], queues, max: 0, ...parts };
  }

  exchange(parts: Partial<Exchange>): Promise<Exchanged> {
    return this.#store.jobs.exchange(this.request(parts));
  }

  /** Claims all that can be had now. */
  async takeAll(queues = this.profile.queues): Promise<Claim[]> {
    const { claims, more } = await this.exchange({ max: 100, queues });
    return more ? [...claims, ...(await this.takeAll(queues))] : claims;
  }

  async findsNothing(queues?: string[]): Promise<void> {
    const ids = (await this.takeAll(queues)).map(({ id }) => id);
    assert.deepEqual(ids, []);
  }

  /** Claims these jobs, in this order. It asks more than once, as a broker delivers in its own time. */
  async take<const Ids extends readonly string[]>(
    ...ids: Ids
  ): Promise<{ [Index in keyof Ids]: Claim }> {
    const claims: Claim[] = [];
    await until(`${ids.slice(0, 10)} can be claimed`, async () => {
      claims.push(...(await this.exchange({ max: ids.length - claims.length })).claims);
      const claimed = claims.map(({ id }) => id);
      assert.deepEqual(claimed, ids.slice(0, claims.length));
      return claims.length === ids.length;
    });
    return claims as { [Index in keyof Ids]: Claim };
  }

  /** Promotes until this job can be claimed. */
  async takeWhenDue(id: string): Promise<Claim> {
    let claim: Claim | undefined;
    await until(`${id} falls due`, async () => {
      await this.#store.jobs.promote({ limit: 100, report: false });
      [claim] = (await this.exchange({ max: 1 })).claims;
      return claim;
    });
    assert.equal(claim?.id, id);
    return claim;
  }

  async update({ token }: Claim, news: Omit<Update, 'token'>): Promise<void> {
    await this.exchange({ updates: [{ token, ...news }] });
  }

  /** Sends one outcome, and gives the store's remark on it. */
  async report({ token }: Claim, verdict: Verdict): Promise<Remark['kind'] | undefined> {
    const { remarks } = await this.exchange({ outcomes: [{ ...verdict, token }] });
    assert.ok(remarks.length <= 1 && remarks.every((remark) => remark.token === token));
    return remarks[0]?.kind;
  }

  /** Sends one outcome, which must go as asked. */
  async settle(claim: Claim, verdict: Verdict): Promise<void> {
    assert.equal(await this.report(claim, verdict), undefined);
  }

  complete(claim: Claim, result?: string): Promise<void> {
    return this.settle(claim, { kind: 'complete', result });
  }

  fail(claim: Claim, error = OOPS): Promise<void> {
    return this.settle(claim, { kind: 'fail', error });
  }

  retry(claim: Claim, delay = 0): Promise<void> {
    return this.settle(claim, { kind: 'retry', delay, error: OOPS });
  }

  /** Claims this job and completes it. */
  async completes(id: string, result?: string): Promise<void> {
    await this.complete((await this.take(id))[0], result);
  }

  /** Claims these jobs and fails them, one after the other. */
  async fails(...ids: string[]): Promise<void> {
    for (const claim of await this.take(...ids)) await this.fail(claim);
  }
}
