import type {
  Exchanged,
  JobRecord,
  Pulse,
  WorkerProfile,
  WorkerRecord,
  WorkerState,
} from '../contract/index.js';
import { type Entry, recordOf } from './entry.js';
import type { Space } from './space.js';

export interface Member {
  profile: WorkerProfile;
  state: WorkerState;
  startedAt: number;
  seenAt: number;
  /** By token, in the order of the claims. */
  held: Map<string, Entry>;
  /** Tokens whose cancellation was asked for. Some may have been settled since. */
  cancelled: string[];
  /** The latest exchange in each lane, in case it is sent again. */
  lanes: Map<number, { turn: number; reply: Exchanged }>;
  orders: Map<string, string>;
}

/** The workers of one namespace, and their leases. */
export class Roster {
  readonly #members = new Map<string, Member>();
  readonly #space: Space;

  constructor(space: Space) {
    this.#space = space;
  }

  get(id: string): Member | undefined {
    return this.#members.get(id);
  }

  join(profile: WorkerProfile): void {
    if (this.#members.has(profile.id)) return;
    const now = this.#space.now();
    this.#members.set(profile.id, {
      profile: structuredClone(profile),
      state: 'running',
      startedAt: now,
      seenAt: now,
      held: new Map(),
      cancelled: [],
      lanes: new Map(),
      orders: new Map(),
    });
  }

  beat(id: string, state: WorkerState): Pulse {
    const member = this.#members.get(id);
    if (!member) return { evicted: true, cancelled: [], orders: {} };
    member.state = state;
    member.seenAt = this.#space.now();
    member.cancelled = member.cancelled.filter((token) => member.held.has(token));
    const orders = Object.fromEntries(member.orders);
    return { evicted: false, cancelled: [...member.cancelled], orders };
  }

  leave(id: string): void {
    const member = this.#members.get(id);
    if (member) this.#dismiss(member);
  }

  sweep(reachableFor: number): JobRecord[] {
    const now = this.#space.now();
    return [...this.#members.values()]
      .filter(
        ({ profile, seenAt }) => seenAt + profile.lease < now && profile.lease <= reachableFor,
      )
      .flatMap((member) => {
        for (const job of member.held.values()) {
          job.crashes++;
          if (job.run?.alone) job.crashesAlone++;
        }
        return this.#dismiss(member).map(recordOf);
      });
  }

  list(): WorkerRecord[] {
    return [...this.#members.values()].map(({ profile, state, startedAt, seenAt, held }) => ({
      ...structuredClone(profile),
      state,
      startedAt,
      seenAt,
      jobs: [...held.values()].map(recordOf),
    }));
  }

  order(id: string, topic: string, text: string): boolean {
    const member = this.#members.get(id);
    if (!member) return false;
    member.orders.set(topic, text);
    this.#space.notices.call(id);
    return true;
  }

  askToCancel({ run, worker }: Entry): void {
    if (!run || run.cancelAsked || worker === undefined) return;
    run.cancelAsked = true;
    this.#members.get(worker)?.cancelled.push(run.token);
    this.#space.notices.call(worker);
  }

  #dismiss(member: Member): Entry[] {
    this.#members.delete(member.profile.id);
    const jobs = [...member.held.values()];
    const front = this.#space.queues.front(jobs.length);
    for (const job of jobs) {
      if (job.run?.cancelAsked) this.#space.end(job, 'cancelled');
      else this.#space.putBack(job, front());
    }
    return jobs;
  }
}
