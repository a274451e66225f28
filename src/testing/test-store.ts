import { FOREVER } from '../base/duration.js';
import type {
  Connection,
  NewJob,
  Notice,
  Store,
  StoreContext,
  Topic,
} from '../store/contract/index.js';
import { memory } from '../store/memory/index.js';

interface Subscription {
  topic: Topic;
  listener: (notice: Notice) => void;
  end(): void;
}

/** A memory store on a clock that stands still, which notes what is added and can be emptied. */
export class TestStore implements Store {
  readonly label = 'memory: (test kit)';
  time = 0;
  /** By id, in order. */
  readonly added = new Map<string, { job: NewJob; at: number }>();
  /** Ends the kit that uses it now. */
  retire: (() => void) | undefined;
  readonly #subscriptions = new Set<Subscription>();
  #context: StoreContext | undefined;
  #data: Promise<Connection> | undefined;

  /** An app keeps its connection for life, so that stays, and the data behind it is swapped. */
  reset(time: number): void {
    this.retire?.();
    this.time = time;
    this.added.clear();
    this.#data = undefined;
    for (const subscription of this.#subscriptions) this.#attach(subscription);
  }

  async connect(context: StoreContext): Promise<Connection> {
    this.#context = context;
    const first = await this.#open();
    return {
      capabilities: { ...first.capabilities, transactions: true },
      // There is no transaction to join, but code that passes one should still be testable.
      jobs: { ...this.#relay(first, 'jobs'), add: (jobs) => this.#add(jobs) },
      workers: this.#relay(first, 'workers'),
      inspection: this.#relay(first, 'inspection'),
      values: this.#relay(first, 'values'),
      schedules: this.#schedules(this.#relay(first, 'schedules')),
      now: async () => this.time,
      listen: (topic, listener) => this.#listen(topic, listener),
      diagnose: first.diagnose,
      close: async () => this.retire?.(),
    };
  }

  #open(): Promise<Connection> {
    this.#data ??= memory({ clock: () => this.time }).connect(this.#context as StoreContext);
    return this.#data;
  }

  #relay<Part extends 'jobs' | 'workers' | 'inspection' | 'values' | 'schedules'>(
    sample: Connection,
    part: Part,
  ): Connection[Part] {
    const verbs = Object.keys(sample[part]).map((verb) => [
      verb,
      async (...args: unknown[]) => {
        const target = (await this.#open())[part];
        return Reflect.apply(Reflect.get(target, verb) as () => unknown, target, args);
      },
    ]);
    return Object.fromEntries(verbs) as Connection[Part];
  }

  async #add(jobs: NewJob[]): ReturnType<Connection['jobs']['add']> {
    const admissions = await (await this.#open()).jobs.add(jobs);
    for (const [index, admission] of admissions.entries()) {
      if (admission.kind !== 'added' && admission.kind !== 'replaced') continue;
      const job = jobs[index] as NewJob;
      this.added.set(admission.kind === 'added' ? job.id : admission.id, { job, at: this.time });
    }
    return admissions;
  }

  #schedules(real: Connection['schedules']): Connection['schedules'] {
    return {
      list: real.list,
      // No leap of the clock is too long for a schedule to be remembered.
      declare: (schedules) => real.declare(schedules.map((one) => ({ ...one, ttl: FOREVER }))),
      fire: async (name, from, to, jobs) => {
        const won = await real.fire(name, from, to, []);
        if (won) await this.#add(jobs);
        return won;
      },
    };
  }

  #listen(topic: Topic, listener: Subscription['listener']): () => void {
    const subscription = { topic, listener, end() {} };
    this.#subscriptions.add(subscription);
    this.#attach(subscription);
    return () => {
      this.#subscriptions.delete(subscription);
      subscription.end();
    };
  }

  #attach(subscription: Subscription): void {
    subscription.end();
    const listening = this.#open().then((data) =>
      data.listen(subscription.topic, subscription.listener),
    );
    subscription.end = () => void listening.then((unlisten) => unlisten());
  }
}
