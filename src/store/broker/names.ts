import { createHash } from 'node:crypto';

/** Two such parts and a few words fit AMQP's 255 bytes. */
const LONGEST_PART = 100;

/** The names of one namespace's queues on the broker. They are part of the stored format. */
export class Names {
  readonly prefix: string;
  /** Jobs that failed for good. */
  readonly failed: string;
  /** The names of the job queues, which a broker cannot list. */
  readonly queues: string;
  /** Notes of the runs that have a worker to themselves. */
  readonly alone: string;

  constructor(namespace: string) {
    this.prefix = toPart(namespace);
    this.failed = `${this.prefix}.failed`;
    this.queues = `${this.prefix}.queues`;
    this.alone = `${this.prefix}.alone`;
  }

  jobs(queue: string): string {
    return `${this.prefix}.jobs.${toPart(queue)}`;
  }
}

/** A name that any broker takes. One that had to be changed ends in a hash, so it stays distinct. */
function toPart(name: string): string {
  if (name.length <= LONGEST_PART && /^[\w-]+$/.test(name)) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 32);
  return `${name.slice(0, 60).replace(/[^\w-]/g, '_')}.${hash}`;
}
