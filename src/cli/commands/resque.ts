import { wrongUsage } from '../complaint.js';
import { globalFlagsOf, setVariables, workFlagsOf } from '../resque/variables.js';
import type { Session } from '../session.js';
import { schedule } from './scheduler.js';
import { work } from './work.js';

export async function resque(session: Session): Promise<void> {
  const flags = workFlagsOf(adoptVariables(session));
  if (session.flags.module === undefined) {
    throw wrongUsage('Set APP_INCLUDE to the module that exports the app, such as jobs.ts.');
  }
  await work(session, undefined, flags);
}

export async function resqueScheduler(session: Session): Promise<void> {
  await schedule(session, { pidfile: adoptVariables(session).PIDFILE });
}

function adoptVariables(session: Session) {
  const env = setVariables(process.env);
  Object.assign(session.flags, globalFlagsOf(env, session.flags));
  // As a default and not a flag, so that a module which names its own store keeps it.
  process.env.BACKSHIFT_URL ||= 'redis://localhost:6379';
  return env;
}
