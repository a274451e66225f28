// A transport that keeps each message as a file, for processes on one machine:
//   createApp({ store: transport(folderTransport('./queues')) })
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A file is named `RANK_DUE_SERIAL.STATE`: `new`, `again`, or the pid of the process that has it. */
export function folderTransport(root) {
  const folderOf = (queue) => {
    mkdirSync(join(root, queue), { recursive: true });
    return join(root, queue);
  };
  const ready = (queue) =>
    readdirSync(folderOf(queue))
      .filter((file) => Number(file.split('_')[1]) <= Date.now() && !isHeld(file.split('.')[1]))
      .sort();

  return {
    push(queue, messages) {
      for (const { body, delay, priority } of messages) {
        const name = [
          500 - priority,
          Date.now() + delay,
          `${process.hrtime.bigint()}-${process.pid}`,
        ];
        const path = join(folderOf(queue), name.join('_'));
        writeFileSync(`${path}.part`, body, { flush: true });
        renameSync(`${path}.part`, `${path}.new`);
      }
    },

    pop(queue, max) {
      const deliveries = [];
      for (const file of ready(queue)) {
        if (deliveries.length === max) break;
        const [name, state] = file.split('.');
        const path = join(root, queue, name);
        try {
          // Of several processes that try this, one succeeds.
          renameSync(`${path}.${state}`, `${path}.${process.pid}`);
        } catch (error) {
          if (error.code === 'ENOENT') continue;
          throw error;
        }
        const body = readFileSync(`${path}.${process.pid}`, 'utf8');
        deliveries.push({ body, redelivered: state !== 'new', path });
      }
      return deliveries;
    },

    ack(_queue, deliveries) {
      for (const { path } of deliveries) rmSync(`${path}.${process.pid}`);
    },

    nack(_queue, deliveries) {
      for (const { path } of deliveries) renameSync(`${path}.${process.pid}`, `${path}.again`);
    },

    size: (queue) => ready(queue).length,
  };
}

function isHeld(state) {
  if (state === 'new' || state === 'again') return false;
  try {
    return state === 'part' || process.kill(Number(state), 0);
  } catch (error) {
    return error.code !== 'ESRCH';
  }
}
