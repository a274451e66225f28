import type { Connection, Exchange, Exchanged, NewJob } from '../contract/index.js';
import type { Broker } from './broker.js';
import type { Delivery, Inbox } from './carrier.js';
import { Directory } from './directory.js';
import { type Envelope, envelopeOf, messageFor, readEnvelope } from './envelope.js';
import { Post } from './post.js';
import { refuseTransaction } from './without-state.js';

interface Popped {
  delivery: Delivery;
  job: Envelope;
}

/**
 * A broker with a state store. A job that is ready at enqueue is recorded in the state store and then
 * pushed. A worker pops messages, has the state store grant as many claims, and then acknowledges
 * them. The record is the truth, and decides which job a claim is for. So a message too many runs
 * nothing, and a job with none (it became ready later, or its producer died) is claimed once the
 * broker has no more to give.
 */
export function withState(broker: Broker, state: Connection): Connection {
  const inboxes = new Map<string, Inbox>();
  let isCutOff = false;
  let inherited: string[] | undefined;

  async function push(jobs: NewJob[]): Promise<void> {
    const post = new Post();
    const now = Date.now();
    for (const job of jobs) {
      const envelope = envelopeOf(job, now);
      if (envelope.runAt !== undefined || job.parents || job.lock?.wait) continue;
      post.add(broker.names.jobs(job.queue), messageFor({ ...envelope, recorded: true }, now));
    }
    // The jobs are safe and will run, so an error would only make the caller enqueue them again.
    await post.send(broker.carrier).catch((err: unknown) => {
      broker.logger.warn({ err }, 'The broker did not take some jobs. The state store has them.');
    });
  }

  async function exchange(request: Exchange): Promise<Exchanged> {
    const inbox = inboxes.get(request.worker);
    if (!inbox || request.max === 0) return state.jobs.exchange(request);
    const popped: Popped[] = [];
    try {
      for (const queue of request.queues) {
        if (popped.length >= request.max) break;
        for (const delivery of await inbox.pop(queue, request.max - popped.length)) {
          popped.push({ delivery, job: readEnvelope(delivery.body, queue) });
        }
      }
    } catch (err) {
      if (!isCutOff) broker.logger.warn({ err }, 'No new job starts until the broker is back.');
      isCutOff = true;
      // An error would hold up this worker's outcomes, and the locks of their jobs.
      return grant(inbox, popped, { ...request, max: popped.length });
    }
    isCutOff = false;
    return grant(inbox, popped, request);
  }

  async function grant(inbox: Inbox, popped: Popped[], request: Exchange): Promise<Exchanged> {
    const deliveries = popped.map(({ delivery }) => delivery);
    const strays = popped.filter(({ job }) => !job.recorded).map(({ job }) => adopted(job));
    let reply: Exchanged;
    try {
      if (strays.length > 0) await state.jobs.add(strays);
      reply = await state.jobs.exchange(request);
    } catch (error) {
      await inbox.nack(deliveries).catch(() => {});
      throw error;
    }
    // If this fails the messages come again, and run nothing.
    await inbox.ack(deliveries).catch(() => {});
    return popped.length > reply.claims.length ? { ...reply, more: true } : reply;
  }

  /** The state store has not heard of a queue that only got jobs while the app had no such store. */
  async function queues(): Promise<string[]> {
    inherited ??= await new Directory(broker).list().catch(() => undefined);
    return [...new Set([...(await state.jobs.queues()), ...(inherited ?? [])])];
  }

  async function dismiss(worker: string): Promise<void> {
    const inbox = inboxes.get(worker);
    inboxes.delete(worker);
    await inbox?.close();
  }

  return {
    capabilities: { ...state.capabilities, transactions: false, spares: false },
    jobs: {
      async add(jobs, tx) {
        refuseTransaction(tx);
        await broker.carrier.reach();
        const answers = await state.jobs.add(jobs);
        await push(jobs.filter((_, index) => answers[index]?.kind === 'added'));
        return answers;
      },
      async exchange(request) {
        const reply = await exchange(request);
        if (reply.evicted) await dismiss(request.worker);
        return reply;
      },
      promote: (options) => state.jobs.promote(options),
      tidy: () => state.jobs.tidy(),
      queues,
    },
    workers: {
      async join(profile) {
        await state.workers.join(profile);
        if (!inboxes.has(profile.id)) inboxes.set(profile.id, broker.inbox(profile.concurrency));
      },
      async beat(id, workerState) {
        const pulse = await state.workers.beat(id, workerState);
        if (pulse.evicted) void dismiss(id);
        return pulse;
      },
      async leave(id) {
        await Promise.all([state.workers.leave(id), dismiss(id)]);
      },
      sweep: (reachableFor) => state.workers.sweep(reachableFor),
      list: () => state.workers.list(),
      order: (id, topic, text) => state.workers.order(id, topic, text),
    },
    inspection: state.inspection,
    schedules: state.schedules,
    values: state.values,
    now: () => state.now(),
    listen(topic, listener) {
      const stops = [state.listen(topic, listener), broker.listen(topic, listener)];
      return () => {
        for (const stop of stops) stop();
      };
    },
    diagnose: async () => (await Promise.all([broker.carrier.diagnose(), state.diagnose()])).flat(),
    async close() {
      await Promise.all([broker.carrier.close(), state.close()]);
    },
  };
}

/**
 * A job from an app that has no state store. A message that cannot be read becomes the argument of a
 * job that no worker knows, and so ends up in the failed list.
 */
function adopted({ id, name, queue, args, meta, priority, runAt, unreadable }: Envelope): NewJob {
  const text = unreadable === undefined ? args : JSON.stringify([args]);
  return { id, ownId: true, name, queue, args: text, meta, priority, at: runAt, keep: 0 };
}
