import { invalid, toCallback } from '../../base/options.js';
import type { Store } from '../contract/index.js';
import type { Delivery } from './carrier.js';
import { connectBroker } from './connect.js';
import { type Transport, TransportCarrier } from './transport.js';

export type { Transport };

/** A store on a message queue of your own. Opening and closing that is up to you. */
export function transport<Popped extends Delivery>(own: Transport<Popped>): Store {
  for (const verb of ['push', 'pop', 'ack', 'nack'] as const) {
    const method: unknown = own?.[verb];
    if (typeof method !== 'function') throw invalid(`A transport's ${verb}`, 'a function', method);
  }
  toCallback(own.size, "A transport's size");
  return {
    label: 'your transport',
    broker: true,
    connect: (context) => connectBroker(context, () => new TransportCarrier(own, context.timeout)),
  };
}
