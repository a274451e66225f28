import type {
  Claim,
  Exchange,
  Exchanged,
  JobRecord,
  Outcome,
  Remark,
  WorkerProfile,
  WorkerRecord,
  WorkerState,
} from '../contract/index.js';
import { AloneNotes } from './alone-notes.js';
import type { Broker } from './broker.js';
import { type Delivery, FRONT, type Inbox } from './carrier.js';
import { type Envelope, messageFor, readEnvelope, recordOf } from './envelope.js';
import { note, Post } from './post.js';

interface Held {
  job: Envelope;
  delivery: Delivery;
  startedAt: number;
  alone?: boolean;
}

interface Turn {
  number: number;
  /** Set once the outcomes are safe, so that a second try does not settle them again. */
  remarks?: Remark[];
  reply?: Promise<Exchanged>;
}

/**
 * A worker on a broker with no state store. Its claims are messages that it has not acknowledged. A
 * job moves on by a push of its next message and then an `ack` of the last, so a death between the
 * two repeats the job and never loses it.
 */
export class Consumer {
  state: WorkerState = 'running';
  seenAt = Date.now();
  readonly #startedAt = Date.now();
  readonly #broker: Broker;
  readonly #profile: WorkerProfile;
  readonly #inbox: Inbox;
  readonly #notes: AloneNotes;
  readonly #held = new Map<string, Held>();
  #turn: Turn = { number: 0 };
  #tokens = 0;

  constructor(broker: Broker, profile: WorkerProfile) {
    this.#broker = broker;
    this.#profile = profile;
    this.#inbox = broker.inbox(profile.concurrency);
    this.#notes = new AloneNotes(broker);
  }

  get record(): WorkerRecord {
    const jobs = [...this.#held.values()].map(
      (held): JobRecord => recordOf(this.#withRun(held), 'running'),
    );
    const { state, seenAt } = this;
    return { ...this.#profile, state, startedAt: this.#startedAt, seenAt, jobs };
  }

  async exchange(request: Exchange): Promise<Exchanged> {
    if (request.turn < this.#turn.number) return { claims: [], remarks: [] };
    if (request.turn > this.#turn.number) this.#turn = { number: request.turn };
    const turn = this.#turn;
    turn.reply ??= this.#play(request, turn).catch((error: unknown) => {
      turn.reply = undefined;
      throw error;
    });
    return turn.reply;
  }

  /** A `nack` would count as a crash, so the jobs are pushed anew. */
  async leave(): Promise<void> {
    try {
      await this.#turn.reply?.catch(() => {});
      await this.#settle([...this.#held.keys()].map((token) => ({ kind: 'release', token })));
    } finally {
      await this.#inbox.close();
    }
  }

  async #play({ updates, outcomes, queues, max }: Exchange, turn: Turn): Promise<Exchanged> {
    for (const { token, alone } of updates) {
      const held = this.#held.get(token);
      if (!alone || !held || held.alone) continue;
      await this.#notes.write(held.job);
      await this.#inbox.flush();
      held.alone = true;
    }
    turn.remarks ??= await this.#settle(outcomes);

    const reply: Exchanged = { claims: [], remarks: turn.remarks };
    for (const queue of queues) {
      if (reply.claims.length >= max || reply.more) break;
      try {
        await this.#claim(queue, max - reply.claims.length, reply);
      } catch (error) {
        if (reply.claims.length === 0) throw error;
        reply.more = true;
      }
    }
    return reply;
  }

  async #settle(outcomes: Outcome[]): Promise<Remark[]> {
    const remarks: Remark[] = [];
    const settled = new Map<string, Held>();
    const post = new Post();
    for (const outcome of outcomes) {
      const { token } = outcome;
      const held = this.#held.get(token);
      if (held && !settled.has(token) && this.#inbox.holds(held.delivery)) {
        settled.set(token, held);
        this.#forward(held, outcome, post);
      } else remarks.push({ token, kind: 'stale' });
    }
    if (!post.isEmpty) await post.send(this.#broker.carrier);
    for (const { token } of outcomes) this.#held.delete(token);
    const runs = [...settled.values()];
    // The outcomes stand even if these fail: the job then comes again, as after any crash.
    await this.#acknowledge(runs, !post.isEmpty).catch((err: unknown) =>
      this.#broker.logger.warn({ err }, 'Jobs could not be acknowledged, so they may run again.'),
    );
    return remarks;
  }

  async #acknowledge(runs: Held[], wereCopied: boolean): Promise<void> {
    if (runs.length === 0) return;
    await this.#inbox.ack(runs.map(({ delivery }) => delivery));
    if (wereCopied) await this.#inbox.flush();
    await this.#notes.take(runs.filter(({ alone }) => alone).map(({ job }) => job));
  }

  /** Adds the job's next message, if it has one. */
  #forward(held: Held, outcome: Outcome, post: Post): void {
    if (outcome.kind === 'complete' || outcome.kind === 'cancel') return;
    const { names } = this.#broker;
    const { job } = held;
    const now = Date.now();
    if (outcome.kind === 'fail') {
      post.add(
        names.failed,
        note({ ...this.#withRun(held), error: outcome.error, finishedAt: now }),
      );
    } else if (outcome.kind === 'retry') {
      const { args = job.args, meta = job.meta, queue = job.queue, error = job.error } = outcome;
      const attempt = job.attempt + (outcome.error ? 1 : 0);
      const next = { ...job, args, meta, queue, error, attempt, runAt: now + outcome.delay };
      post.add(names.jobs(queue), messageFor(next, now));
    } else post.add(names.jobs(job.queue), messageFor(job, now, FRONT));
  }

  async #claim(queue: string, max: number, reply: Exchanged): Promise<void> {
    const deliveries = await this.#inbox.pop(queue, max);
    const now = Date.now();
    const unready: Held[] = [];
    for (const delivery of deliveries) {
      const job = readEnvelope(delivery.body, queue);
      // Someone may have moved the message here from another queue.
      job.queue = queue;
      const held = { job, delivery, startedAt: now };
      if (hasCrashed(held) || (job.runAt ?? 0) > now) unready.push(held);
      else reply.claims.push(this.#hold(held));
    }
    if (unready.length === 0) return;
    try {
      await this.#pushAgain(queue, unready);
    } catch (error) {
      await this.#inbox.nack(unready.map(({ delivery }) => delivery));
      throw error;
    }
    await this.#inbox.ack(unready.map(({ delivery }) => delivery));
    // Or else a job that kills this process would leave each of these on the broker twice.
    await this.#inbox.flush();
    // A transport that ignores delays gives the same messages again, and must not be asked in a loop.
    reply.more = unready.some(hasCrashed) || undefined;
    if (deliveries.length === max) setTimeout(() => this.#broker.announce(queue), 5).unref();
  }

  /** Early messages go back for the rest of their delay. A crash is written down before the next run. */
  async #pushAgain(queue: string, unready: Held[]): Promise<void> {
    const { carrier, names } = this.#broker;
    const alone = await this.#notes.take(unready.filter(hasCrashed).map(({ job }) => job));
    const now = Date.now();
    const messages = unready.map((held) => {
      const { job } = held;
      if (!hasCrashed(held)) return messageFor(job, now);
      const crashes = (job.crashes ?? 0) + 1;
      const crashesAlone = (job.crashesAlone ?? 0) + (alone.has(job) ? 1 : 0);
      return messageFor({ ...job, crashes, crashesAlone }, now, FRONT);
    });
    await carrier.push(names.jobs(queue), messages);
  }

  #hold(held: Held): Claim {
    const token = String(++this.#tokens);
    this.#held.set(token, held);
    const { id, name, queue, args, meta, attempt, crashes, crashesAlone, unreadable } = held.job;
    const dueAt = held.job.runAt ?? held.job.enqueuedAt;
    const tracked = false;
    return {
      token,
      id,
      name,
      queue,
      args,
      meta,
      attempt,
      tracked,
      dueAt,
      crashes,
      crashesAlone,
      unreadable,
    };
  }

  #withRun({ job, startedAt }: Held): Envelope {
    return { ...job, worker: this.#profile.id, pid: this.#profile.pid, startedAt };
  }
}

/** A job that is not due yet cannot have been running. */
function hasCrashed({ job, delivery, startedAt }: Held): boolean {
  return delivery.redelivered === true && !job.unreadable && (job.runAt ?? 0) <= startedAt;
}
