// The module that the command line's tests run. Where its jobs are kept, the flags say.
import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp } from 'backshift';
import { z } from 'zod';

const keys = { k1: Buffer.alloc(32, 1).toString('base64') };
export const app = createApp(process.env.ENCRYPT ? { encryption: { current: 'k1', keys } } : {});

// The command line must exit although a module holds the event loop open.
setInterval(() => {}, 1000);

app.job('echo', { perform: (args) => args });
app.job('whoami', {
  perform: () => ({ pid: process.pid, ppid: process.ppid, uid: process.getuid() }),
});
app.job('report', {
  args: z.object({ year: z.number() }),
  queue: 'reports',
  unique: true,
  perform: ({ year }) => year + 1,
});
app.job('fail', {
  perform(message) {
    throw new RangeError(message);
  },
});
/** Runs until the file exists, whatever its signal says. */
app.job('hold', {
  async perform(file) {
    appendFileSync('held.jsonl', `${JSON.stringify({ pid: process.pid })}\n`);
    while (!existsSync(file)) await sleep(20);
    return 'released';
  },
});
/** Blocks the event loop for good, the first time. */
app.job('wedge', {
  timeout: '200ms',
  perform() {
    if (existsSync('wedged')) return 'unwedged';
    appendFileSync('wedged', '');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  },
});

if (process.env.SCHEDULE) {
  app.schedule('often', { every: '300ms', job: 'echo', args: 'tick' });
  app.schedule('yearly', { cron: '0 9 1 1 *', timezone: 'Asia/Tokyo', job: 'echo' });
}
