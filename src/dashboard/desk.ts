import type { Runtime } from '../app/runtime.js';
import { BackshiftError, UnsupportedError } from '../base/errors.js';
import type { Observer } from '../telemetry/observer.js';
import type { FailureGroups } from './failure-groups.js';
import type { Query } from './query.js';

/** What views and actions work with. */
export interface Desk {
  runtime: Runtime;
  link: Runtime['link'];
  observer: Observer;
  failures: FailureGroups;
  readOnly: boolean;
}

export type Route = (desk: Desk, query: Query) => Promise<unknown>;

export function notFound(message: string): BackshiftError {
  return new BackshiftError('NOT_FOUND', message);
}

export function requireState({ link }: Desk, what: string): void {
  if (link.hasState) return;
  throw new UnsupportedError(
    `A broker keeps no ${what}. Give createApp a \`state\` store for that.`,
  );
}
