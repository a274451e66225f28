/** Given by a task that found the file locked, and wants another turn. */
export const BUSY = Symbol('busy');

interface Task {
  run(): unknown;
  resolve(value: never): void;
  reject(error: unknown): void;
  deadline: number;
}

/** The event loop gets a turn after this long. */
const SLICE = 10;
/**
 * SQLite keeps no line of waiting writers: they look every millisecond, and could find the file locked
 * every time. So a connection that has held it for most of `STINT` stays away for `BREATHER`.
 */
const STINT = 150;
const BREATHER = 4;
const MOST_OF = 0.85;

/** Runs one connection's writes in order. Waiting for the file never blocks the event loop. */
export class Turns {
  readonly #tasks: Task[] = [];
  readonly #timeout: number;
  readonly #late: () => Error;
  #scheduled = false;
  #stintBegan = 0;
  #held = 0;

  constructor(timeout: number, late: () => Error) {
    this.#timeout = timeout;
    this.#late = late;
  }

  take<T>(run: () => T | typeof BUSY): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.#tasks.push({ run, resolve, reject, deadline: performance.now() + this.#timeout });
      // Not at once: a loop of awaited calls would never let timers and sockets have a turn.
      if (!this.#scheduled) setImmediate(this.#work);
      this.#scheduled = true;
    });
  }

  /** Gives each waiting task one last try. */
  finish(closed: () => Error): void {
    for (const task of this.#tasks.splice(0)) if (!this.#try(task)) task.reject(closed());
  }

  readonly #work = (): void => {
    const began = performance.now();
    let now = began;
    while (this.#tasks.length > 0 && now - began < SLICE) {
      const task = this.#tasks[0] as Task;
      if (!this.#try(task)) {
        this.#waitForFile(began);
        return;
      }
      this.#tasks.shift();
      now = performance.now();
    }
    this.#held += now - began;
    if (now - this.#stintBegan > STINT) {
      const hogged = this.#held > MOST_OF * (now - this.#stintBegan);
      this.#held = 0;
      this.#stintBegan = hogged ? now + BREATHER : now;
      if (hogged) {
        setTimeout(this.#breathe, BREATHER);
        return;
      }
    }
    this.#scheduled = this.#tasks.length > 0;
    if (this.#scheduled) setImmediate(this.#work);
  };

  // Timers count from the start of the event loop's turn, so they may fire early after a long one.
  readonly #breathe = (): void => {
    if (performance.now() < this.#stintBegan) setTimeout(this.#breathe, 1);
    else this.#work();
  };

  #waitForFile(now: number): void {
    while (this.#tasks[0] && this.#tasks[0].deadline <= now) {
      this.#tasks.shift()?.reject(this.#late());
    }
    setTimeout(this.#work, 1);
  }

  #try(task: Task): boolean {
    try {
      const value = task.run();
      if (value === BUSY) return false;
      task.resolve(value as never);
    } catch (error) {
      task.reject(error);
    }
    return true;
  }
}
