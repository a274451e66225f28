import type { Finding } from '../contract/index.js';

export interface Message {
  body: string;
  /** Keep it back for up to so many milliseconds. One that comes early is pushed again. */
  delay: number;
  /** From -100 to 100, and 101 for a job that has had its turn already. It may be ignored. */
  priority: number;
}

export interface Delivery {
  body: string;
  /** It was popped before, and not acknowledged. This is how crashes are counted. */
  redelivered?: boolean;
}

/** The priority of a job that goes back to the front of its queue. */
export const FRONT = 101;

/** A broker as the two stores on top of it see it. Queues go by their names on the broker. */
export interface Carrier {
  /** Rejects if the broker is known to be out of reach. */
  reach(): Promise<void>;
  push(queue: string, messages: Message[]): Promise<void>;
  /** For one worker. `wake` gets the name of a queue that has something to pop. */
  inbox(concurrency: number, wake: (queue: string) => void): Inbox;
  /** Shows `visit` all of a queue of our own records, oldest first, and deletes those it names. */
  scan(queue: string, visit: (bodies: string[]) => Promise<number[]> | number[]): Promise<void>;
  /** How many messages are ready, if the broker can tell. */
  size(queue: string): Promise<number | undefined>;
  diagnose(): Promise<Finding[]>;
  close(): Promise<void>;
}

export interface Inbox {
  pop(queue: string, max: number): Promise<Delivery[]>;
  /** False once the broker has taken it back, as it does when a connection breaks. */
  holds(delivery: Delivery): boolean;
  ack(deliveries: Delivery[]): Promise<void>;
  nack(deliveries: Delivery[]): Promise<void>;
  /** Resolves when the broker has seen every `ack`. */
  flush(): Promise<void>;
  /** Never rejects. */
  close(): Promise<void>;
}
