import type { ChannelModel } from 'amqplib';
import { type Duration, toPositiveMillis } from '../../base/duration.js';
import { ConfigError } from '../../base/errors.js';
import { checkKeys, invalid, toInteger } from '../../base/options.js';
import { redactUrl } from '../../base/redact.js';
import { connectBroker } from '../broker/connect.js';
import type { Store } from '../contract/index.js';
import { RabbitCarrier, type RabbitSettings } from './carrier.js';

/** What `connect` of amqplib gives. */
export interface AmqpConnection {
  createChannel(): Promise<unknown>;
  createConfirmChannel(): Promise<unknown>;
}

export interface RabbitmqOptions {
  /** Messages of each queue that a worker may hold, running ones included. At least its concurrency. */
  prefetch?: number;
  /** The broker's `consumer_timeout`, if it is not 30 minutes. Longer jobs are renewed within it. */
  consumerTimeout?: Duration;
  /** Socket options of amqplib, such as `ca`, `cert` and `key`. Only with a URL. */
  socket?: object;
}

/** A store on RabbitMQ, from a URL or from a connection that stays yours to close. */
export function rabbitmq(target: string | AmqpConnection, options: RabbitmqOptions = {}): Store {
  checkKeys(options, ['prefetch', 'consumerTimeout', 'socket'], 'the options of rabbitmq');
  const { prefetch, consumerTimeout = '30m', socket } = options;
  if (socket !== undefined && (typeof socket !== 'object' || typeof target !== 'string')) {
    throw invalid('socket', 'an object, given along with a URL', socket);
  }
  const settings: RabbitSettings = {
    label: labelOf(target),
    target: target as string | ChannelModel,
    socket,
    prefetch: prefetch === undefined ? undefined : toInteger(prefetch, 'prefetch', 1, 65_535),
    consumerTimeout: toPositiveMillis(consumerTimeout, 'consumerTimeout'),
  };
  return {
    label: settings.label,
    broker: true,
    connect: (context) =>
      connectBroker(context, ({ prefix }) => new RabbitCarrier(settings, context, prefix)),
  };
}

function labelOf(target: string | AmqpConnection): string {
  if (typeof target !== 'string') {
    if (typeof target?.createConfirmChannel === 'function') return 'your amqplib connection';
    throw invalid('The target of rabbitmq', 'a URL, or an amqplib connection (awaited)', target);
  }
  if (/^amqps?:\/\//i.test(target) && URL.canParse(target)) return redactUrl(target);
  throw new ConfigError(
    'The RabbitMQ URL must look like amqp://user:password@host:5672/vhost, with any special ' +
      'character in the password percent-encoded.',
  );
}
