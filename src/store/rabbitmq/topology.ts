/** The queues and exchanges on the broker. Their names and arguments are part of the stored format. */
import type { Channel } from 'amqplib';
import { sleep } from '../../base/timer.js';
import { FRONT } from '../broker/carrier.js';
import type { Line } from './line.js';

/** Each level of priority costs the broker a queue of its own, so 201 of them become five, and one. */
const LOWEST_OF_LEVEL = [-9, 0, 1, 10, FRONT];

export function levelOf(priority: number): number {
  return LOWEST_OF_LEVEL.findLastIndex((lowest) => priority >= lowest) + 1;
}

export function declareQueue(channel: Channel, queue: string): ReturnType<Channel['assertQueue']> {
  const levels = queue.includes('.jobs.') ? { 'x-max-priority': LOWEST_OF_LEVEL.length } : {};
  return channel.assertQueue(queue, { arguments: { 'x-queue-type': 'classic', ...levels } });
}

/** On a channel of its own, as a refusal closes the channel and breaks all else that uses it. */
export async function declareQueueApart(line: Line, queue: string): Promise<void> {
  const channel = await line.channel();
  await declareQueue(channel, queue);
  await channel.close();
}

/**
 * RabbitMQ confirms messages to a new quorum queue before that queue's own entry is on disk, which
 * takes about a second. A crash in between loses them all.
 */
const SETTLING_TIME = 1500;

/**
 * An exchange and a queue of this name. A message that is published there stays for `ttl`, and then
 * goes to the queue that its routing key names. Only a quorum queue hands it over with no risk of loss.
 */
export async function declareSiding(
  line: Line,
  name: string,
  ttl: number,
  expires?: number,
): Promise<void> {
  // The exchange is made last, so it says that the queue has settled. A miss closes the channel.
  let channel = await line.channel();
  const isSettled = await channel.checkExchange(name).catch(() => false);
  if (!isSettled) channel = await line.channel();
  await channel.assertQueue(name, {
    arguments: {
      'x-queue-type': 'quorum',
      'x-message-ttl': ttl,
      'x-dead-letter-exchange': '',
      'x-dead-letter-strategy': 'at-least-once',
      'x-overflow': 'reject-publish',
      ...(expires && { 'x-expires': expires }),
    },
  });
  if (!isSettled) await sleep(Math.min(SETTLING_TIME, line.timeout / 2));
  await channel.assertExchange(name, 'fanout', { autoDelete: true });
  await channel.bindQueue(name, name, '');
  await channel.close();
}

/** About 23 days, which every timer in the broker can count. */
const LONGEST_STAGE = 2_000_000_000;
const SHORTEST_STAGE = 10;

/**
 * The delay cut to its first digit. Messages expire only from the head of a queue, so each length
 * has its own; this keeps them few, and a worker sends the message round again for the rest.
 */
export function stageOf(delay: number): number {
  const millis = Math.min(Math.max(delay, SHORTEST_STAGE), LONGEST_STAGE);
  return millis - (millis % 10 ** (String(millis).length - 1));
}
