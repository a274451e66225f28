import { ValueError } from '../base/errors.js';
import { invalid } from '../base/options.js';
import type { Mapper } from '../codec/codec.js';
import { Dispatcher } from '../events/dispatcher.js';
import type { EnqueueOptions } from '../jobs/enqueue-options.js';
import { PermanentError } from '../jobs/errors.js';
import type { JobHost } from '../jobs/host.js';
import type { JobType } from '../jobs/job-type.js';
import type { Producer } from '../jobs/producer.js';
import type { Ticket } from '../jobs/ticket.js';

/** The job that carries a deferred event. Its name and arguments are part of the stored format. */
export const EVENT_JOB = 'backshift.event';

type Carried = { event: object } | { class: string };
type Fieldless = new () => object;

/** `app.events`: the dispatcher, which can also leave an event to a worker. */
export class Events extends Dispatcher {
  readonly #host: JobHost;
  readonly #producer: Producer;
  readonly #type: JobType;

  constructor(host: JobHost, producer: Producer) {
    super(host.emitter);
    this.#host = host;
    this.#producer = producer;
    this.#type = host.registry.define(EVENT_JOB, {
      // Defaults that are about a job's own arguments would make two equal events into one.
      ...{ unique: false, exclusive: false, cache: false, positional: false },
      perform: async (carried: Carried) => void (await this.dispatch(this.#unpack(carried))),
    });
  }

  /** Enqueues the event for a worker to dispatch. It needs a mapper, unless it has no fields. */
  async defer(event: object, options?: EnqueueOptions): Promise<Ticket<void>> {
    const [ticket] = await this.#producer.enqueue<void>(this.#type, [this.#pack(event)], options);
    return ticket as Ticket<void>;
  }

  #pack(event: object): Carried {
    if (typeof event !== 'object' || event === null) throw invalid('An event', 'an object', event);
    if (this.#host.payloads.codec.isMapped(event)) return { event };
    const name = event.constructor?.name;
    if (name && name !== 'Object' && isFieldless(event)) return { class: name };
    const message = `The event ${name ?? ''} has no mapper. Add one to the app's \`mappers\`.`;
    throw new ValueError('UNSTORABLE_VALUE', 'event', message);
  }

  #unpack(carried: Carried): object {
    if ('event' in carried) return carried.event;
    const classes = this.#host.emitter.listeners.classes();
    const Class = classes.find(({ name }) => name === carried.class);
    if (Class) return new (Class as Fieldless)();
    throw new PermanentError(
      `This worker knows no event class ${carried.class}. Listen to it, or list it in \`mappers\`.`,
    );
  }
}

/** A class with no fields needs nothing stored but its name. */
export function toMapper(given: Mapper | Fieldless): Mapper {
  if (typeof given !== 'function') return given;
  return {
    type: given.name,
    is: (value) => value?.constructor === given && isFieldless(value as object),
    toJSON: () => null,
    fromJSON: () => new given(),
  };
}

/** Private fields cannot be seen, but a parameter or a getter gives them away. */
function isFieldless(event: object): boolean {
  if (Object.keys(event).length > 0) return false;
  let prototype = Object.getPrototypeOf(event);
  for (
    ;
    prototype && prototype !== Object.prototype;
    prototype = Object.getPrototypeOf(prototype)
  ) {
    const members = Object.values(Object.getOwnPropertyDescriptors(prototype));
    if (prototype.constructor.length > 0 || members.some(({ get }) => get)) return false;
  }
  return true;
}
