import { check } from '../../chaos/checks/index.mjs';
import { tellStory } from '../../chaos/story.mjs';

/** Writes a ledger by hand. Unless told otherwise, jobs are acknowledged and the store ends up clean. */
export function ledger() {
  const entries = [];
  const counts = { waiting: 0, delayed: 0, blocked: 0, running: 0, processed: 0, failed: 0 };
  let runs = 0;
  const add = (type, at, fields) => entries.push({ type, at, ...fields });
  return {
    add,
    counts,
    offer(ref, at, { ack = {}, ...plan } = {}) {
      add('offer', at, { ref, kind: 'plain', failures: 0, ...plan });
      if (ack) add('ack', at + 1, { ref, id: ref, duplicate: false, ...ack });
    },
    /** With no `to`, the run never ends. Gives its name. */
    run(ref, by, [from, to], { how = 'returned', accepted = false, ...start } = {}) {
      const run = `${by}/${++runs}`;
      add('start', from, { by, run, ref, id: ref, attempt: 1, askedAt: from - 1, ...start });
      if (to !== undefined) add('end', to, { run, how });
      if (accepted) add('accepted', to + 1, { run });
      return run;
    },
    /** A run whose result the store holds. */
    finish(ref, by, span, start = {}) {
      const run = this.run(ref, by, span, start);
      add('stored', 1e6, { id: ref, state: 'completed', attempt: start.attempt ?? 1, run });
      counts.processed++;
      return run;
    },
    fault(victim, effects, [from, to]) {
      add('fault', to, { victim, effects, from });
    },
    /** The rules that it breaks. */
    broken() {
      const all = [...entries, { type: 'counts', at: 1e6, ...counts }].sort((a, b) => a.at - b.at);
      const failed = check(tellStory(all)).filter(({ violations }) => violations.length > 0);
      return failed.map(({ rule }) => rule);
    },
  };
}
