import type { Placement } from '../jobs/enqueue-options.js';
import type { JobHost } from '../jobs/host.js';
import { readNotes } from '../jobs/notes.js';
import type { Draft, Producer } from '../jobs/producer.js';
import { validate } from '../jobs/schema.js';
import type { ScheduleDeclaration, ScheduleRecord } from '../store/contract/index.js';
import { ticksToFire } from './missed.js';
import { readSpec, type StoredSpec } from './stored-spec.js';
import type { Plan } from './timetable.js';

export interface ScheduleHost extends JobHost {
  readonly producer: Producer;
}

/** How long past its next tick a record waits for a scheduler to return and make up for it. */
const LONGEST_ABSENCE = 40 * 86_400_000;

/** One schedule in one scheduler: it declares the plan to the store, and turns ticks into jobs. */
export class Ticker {
  readonly plan: Plan;
  readonly #host: ScheduleHost;
  readonly #watchedFrom: number;
  #spec: StoredSpec | undefined;
  /** When the plan came into force. No tick until then is its to fire. */
  #since: number | undefined;
  #next = { from: Infinity, tick: Infinity };

  constructor(host: ScheduleHost, plan: Plan, now: number) {
    this.#host = host;
    this.plan = plan;
    this.#watchedFrom = now;
  }

  /** What to declare, given what the store has. */
  async declaration(record: ScheduleRecord | undefined, now: number): Promise<ScheduleDeclaration> {
    this.#spec ??= await this.#describe();
    const stored = record && readSpec(record);
    // Without a record there is no telling which ticks were fired, so it starts afresh.
    if (!record) this.#since = undefined;
    else if (stored && this.#since === undefined && this.#agreesWith(stored)) {
      this.#since = stored.since;
    }
    return {
      name: this.plan.name,
      spec: JSON.stringify({ ...this.#spec, since: this.#since }),
      ttl: this.nextTick(now) - now + LONGEST_ABSENCE,
    };
  }

  declared(record: ScheduleRecord): void {
    this.#since ??= record.since;
  }

  /** Remembered, so that a schedule which is not due costs no cron arithmetic. */
  nextTick(from: number): number {
    if (from < this.#next.from || from >= this.#next.tick) {
      this.#next = { from, tick: this.plan.rhythm.after(from) };
    }
    return this.#next.tick;
  }

  /** Enqueues what is due. False if another scheduler moved first, so that `record` is out of date. */
  async fire({ lastTick }: ScheduleRecord, now: number): Promise<boolean> {
    if (this.#since === undefined) return true;
    const { name, rhythm, missed } = this.plan;
    const from = Math.max(lastTick, this.#since);
    if (this.nextTick(from) > now) return true;
    const ticks = ticksToFire(rhythm, missed, { from, now, watchedFrom: this.#watchedFrom });
    const last = ticks.at(-1);
    // Skipped ticks are left unmarked: another scheduler may be on time for them.
    if (last === undefined) return true;
    const drafts = await this.#draft(ticks);
    const jobs = drafts.map((draft) => draft.job);
    const won = await this.#host.link.call(({ schedules }) =>
      schedules.fire(name, lastTick, last, jobs),
    );
    if (won) await this.#announce(drafts);
    return won;
  }

  async #draft(ticks: number[]): Promise<Draft[]> {
    const { type, place } = this.#target();
    const inputs = ticks.map(() => this.plan.args);
    const drafts = await this.#host.producer.draft(type, inputs, place);
    for (const [index, { job }] of drafts.entries()) {
      const tick = new Date(ticks[index] as number).toISOString();
      const headers = { ...readNotes(job.meta).headers, schedule: this.plan.name, tick };
      job.meta = JSON.stringify({ headers });
    }
    return drafts.filter((draft) => !draft.vetoed);
  }

  async #announce(drafts: Draft[]): Promise<void> {
    const { emitter, link, producer } = this.#host;
    if (!emitter.has('afterEnqueue')) return;
    // `fire` does not say which jobs were duplicates, but those leave no record.
    const doubtful = drafts.filter(({ job }) => job.unique && job.keep > 0);
    const ids = doubtful.map(({ job }) => job.id);
    const found = ids.length > 0 ? await link.call((store) => store.inspection.get(ids)) : [];
    const duplicates = new Set(doubtful.filter((_, index) => !found[index]));
    for (const draft of drafts) if (!duplicates.has(draft)) await producer.added(draft);
  }

  async #describe(): Promise<StoredSpec> {
    const { rhythm, missed, args } = this.plan;
    const { type, place } = this.#target();
    const output = type.schema ? await validate(type.schema, type.name, args) : args;
    const { id: _, ...job } = this.#host.producer.build(type, args, output, place);
    return { ...rhythm.timing, missed, job };
  }

  /** Whether the user wrote the same schedule, whatever became of the job's own options. */
  #agreesWith(stored: StoredSpec): boolean {
    const { payloads } = this.#host;
    const meaning = ({ cron, every, timezone, missed, job }: StoredSpec): string => {
      const args = payloads.peekArgs(job.args, true);
      const parts = { cron, every, timezone, missed, name: job.name, queue: job.queue, args };
      return payloads.codec.canonical(parts, 'args');
    };
    return meaning(stored) === meaning(this.#spec as StoredSpec);
  }

  #target() {
    const type = this.#host.registry.resolve(this.plan.job);
    const place: Placement = { queue: this.plan.queue ?? type.queue, priority: type.priority };
    return { type, place };
  }
}
