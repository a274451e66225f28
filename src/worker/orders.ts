import { newId } from '../jobs/id.js';
import type { StoreLink } from '../store/link.js';

/** What an operator can ask of a worker from any machine. `force` hands running jobs back at once. */
export interface Order {
  action: 'stop' | 'restart' | 'pause' | 'resume';
  force?: boolean;
}

/** False if there is no such worker. */
export function sendOrder(link: StoreLink, worker: string, order: Order): Promise<boolean> {
  // A later order replaces an earlier one on its topic, and a pause must not replace a stop.
  const topic = order.action === 'pause' || order.action === 'resume' ? 'pause' : 'stop';
  // The worker acts on text that is new, and the same order may well be given twice.
  const text = JSON.stringify({ ...order, nonce: newId() });
  return link.call((store) => store.workers.order(worker, topic, text));
}

export function readOrder(topic: string, text: string): Order | undefined {
  try {
    return topic === 'pause' || topic === 'stop' ? (JSON.parse(text) as Order) : undefined;
  } catch {
    return undefined;
  }
}
