import { formatDuration } from '../../base/duration.js';
import { messageOf, needsState } from '../../base/errors.js';
import { sleep } from '../../base/timer.js';
import { mayPass } from '../../store/link.js';
import { type Sighting, TAIL_PERIOD } from '../../worker/tail.js';
import { stopSignal } from '../service/stop-signal.js';
import type { Session } from '../session.js';
import { TailReader } from '../tail-reader.js';
import { note, print } from '../terminal/output.js';
import { counted } from '../terminal/table.js';

export async function tail(session: Session, flags: { name?: string; queue?: string }) {
  const stop = stopSignal();
  process.stdout.once('error', () => stop.abort());
  const { runtime } = await session.open('mention');
  if (!runtime.link.hasState) throw needsState('`tail`');
  const reader = new TailReader(runtime, {
    following: (worker) => note(`Following ${worker}.`),
    skipped: (worker, count) => note(`${worker} is too busy to show ${counted(count, 'event')}.`),
  });
  if ((await reader.invite()) === 0) note('No worker is live. Waiting for one.');
  const wanted = ({ name, queue }: Sighting): boolean =>
    name === (flags.name ?? name) && queue === (flags.queue ?? queue);
  const format = session.flags.json ? (seen: Sighting) => JSON.stringify(seen) : lineOf;
  for (let wasDown = false; !stop.signal.aborted; await sleep(TAIL_PERIOD, stop.signal)) {
    try {
      const lines = (await reader.read()).filter(wanted).map(format);
      if (lines.length > 0) await print(lines);
      wasDown = false;
    } catch (error) {
      if (!mayPass(error)) throw error;
      if (!wasDown) note(messageOf(error));
      wasDown = true;
    }
  }
}

function lineOf({ time, event, id, name, queue, attempt, ms, error }: Sighting): string {
  return [
    `${time} ${event.padEnd(9)} ${name} ${id} queue=${queue} attempt=${attempt}`,
    ms === undefined ? '' : ` took=${formatDuration(ms)}`,
    error ? ` ${error.name}: ${error.message}` : '',
  ].join('');
}
