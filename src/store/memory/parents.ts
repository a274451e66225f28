import { hasEnded, type JobError, parentFailure } from '../contract/index.js';
import { type Entry, type ParentLink, recordOf } from './entry.js';

/** Points the link at `parent`, whatever it pointed at before. */
export function attach(link: ParentLink, parent: Entry): void {
  link.parent?.dependents?.delete(link);
  const ended = hasEnded(parent.state);
  link.ended = ended ? recordOf(parent) : undefined;
  link.parent = ended ? undefined : parent;
  if (ended) return;
  parent.dependents ??= new Set();
  parent.dependents.add(link);
}

export function detach(child: Entry): void {
  for (const link of child.parents?.links ?? []) link.parent?.dependents?.delete(link);
}

/**
 * Gives each dependent a copy of the parent that has just ended, which outlives the parent's record.
 * Failed dependents get theirs too, as they may be retried.
 */
export function bequeath(parent: Entry): ParentLink[] {
  if (!parent.dependents) return [];
  const links = [...parent.dependents];
  const ended = recordOf(parent);
  for (const link of links) Object.assign(link, { parent: undefined, ended });
  parent.dependents = undefined;
  return links;
}

export function awaitsParents(child: Entry): boolean {
  // Parents mostly end in order, so a search from the far end is short.
  return child.parents?.links.findLast((link) => !link.ended) !== undefined;
}

/** Why the child cannot run, if this parent is a reason. */
export function failureFrom({ id, child, ended }: ParentLink): JobError | undefined {
  if (!ended || ended.state === 'completed' || child.parents?.runAnyway) return undefined;
  return parentFailure(id, ended.state === 'failed' ? 'failed' : 'cancelled');
}
