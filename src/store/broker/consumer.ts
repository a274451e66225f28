import { Register } from '../../base/register.js';
import type {
  Claim,
  Exchange,
  Exchanged,
  Outcome,
  Remark,
  WorkerProfile,
  WorkerRecord,
  WorkerState,
} from '../contract/index.js';
import { AloneNotes } from './alone-notes.js';
import type { Broker } from './broker.js';
import { FRONT, type Inbox } from './carrier.js';
import type { Directory } from './directory.js';
import { messageFor, readEnvelope, recordOf } from './envelope.js';
import { forward, type Held, type Move, moveOf } from './forwarding.js';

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
  readonly #directory: Directory;
  readonly #profile: WorkerProfile;
  readonly #inbox: Inbox;
  readonly #notes: AloneNotes;
  readonly #held = new Register<Held>();
  #turn: Turn = { number: 0 };

  constructor(broker: Broker, directory: Directory, profile: WorkerProfile) {
    this.#broker = broker;
    this.#directory = directory;
    this.#profile = profile;
    this.#inbox = broker.inbox(profile.concurrency);
    this.#notes = new AloneNotes(broker);
  }

  get record(): WorkerRecord {
    const jobs = this.#held.values().map(({ job, run }) => recordOf({ ...job, ...run }, 'running'));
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
      await this.#settle(this.#held.values().map(({ token }) => ({ kind: 'release', token })));
    } finally {
      await this.#inbox.close();
    }
  }

  async #play({ updates, outcomes, queues, max }: Exchange, turn: Turn): Promise<Exchanged> {
    for (const { token, alone } of updates) {
      const held = this.#held.get(Number(token));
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
    const moves: Move[] = [];
    for (const outcome of outcomes) {
      const { token } = outcome;
      const held = this.#held.get(Number(token));
      if (held && !settled.has(token) && this.#inbox.holds(held.delivery)) {
        settled.set(token, held);
        const move = held.forwarded ? undefined : moveOf(held, outcome);
        if (move) moves.push(move);
        else held.forwarded = true;
      } else remarks.push({ token, kind: 'stale' });
    }
    if (moves.length > 0) await forward(moves, this.#broker, this.#directory);
    for (const { token } of outcomes) this.#held.delete(Number(token));
    const runs = [...settled.values()];
    // The outcomes stand even if these fail: the job then comes again, as after any crash.
    await this.#acknowledge(runs, moves.length > 0).catch((err: unknown) =>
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

  async #claim(queue: string, max: number, reply: Exchanged): Promise<void> {
    const deliveries = await this.#inbox.pop(queue, max);
    const now = Date.now();
    const run = { worker: this.#profile.id, pid: this.#profile.pid, startedAt: now };
    const unready: Held[] = [];
    for (const delivery of deliveries) {
      const job = readEnvelope(delivery.body, queue);
      // Someone may have moved the message here from another queue.
      job.queue = queue;
      const held = { job, delivery, run, token: '' };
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
    const token = String(this.#held.add(held));
    held.token = token;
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
}

/** A job that is not due yet cannot have been running. */
function hasCrashed({ job, delivery, run }: Held): boolean {
  return delivery.redelivered === true && !job.unreadable && (job.runAt ?? 0) <= run.startedAt;
}
