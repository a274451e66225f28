import type { Socket } from 'node:net';
import { settlesWithin } from '../../../base/timer.js';

/** How long a pool gets to say goodbye. */
const FAREWELL = 100;

/** The sockets of a pool that we made. A driver waits for a silent server to close them, for ever. */
export class Sockets {
  readonly #open = new Set<Socket>();

  add(socket: Socket): Socket {
    this.#open.add(socket);
    return socket.once('close', () => this.#open.delete(socket));
  }

  async closeAfter(ending: Promise<unknown>): Promise<void> {
    await settlesWithin(FAREWELL, ending);
    for (const socket of this.#open) socket.destroy();
  }
}
