import { COMPLETED, RUNNING, WAITING } from '../engine/job-row.js';
import type { Tables } from '../engine/schema.js';
import { PAUSE_SHARD } from '../engine/tally.js';
import { FEW_RUNNING, LARGE_BATCH } from '../verbs/lanes.js';

/** Larger payloads are left to the usual exchange, which does not gather them into one value. */
const LONGEST_PAYLOAD = 65_536;

/** Running workers rely on the body, so another body needs another number. */
export const expressName = ({ jobs }: Tables): string => `${jobs.name}_express1`;

const SETTINGS = ['enable_seqscan', 'enable_bitmapscan', 'enable_sort', 'jit']
  .map((setting) => `SET ${setting} = off`)
  .concat('SET plan_cache_mode = force_generic_plan')
  .join(' ');

/**
 * The exchange of a worker that drains plain jobs, which leaves the very rows that `verbs/exchange.ts`
 * would. As a function it takes one round trip and is planned once, with nothing prepared that a
 * pooler would have to know of. As soon as anything is not that simple, it undoes all and gives null.
 */
export function expressFunction(tables: Tables): string {
  const [jobs, queues, lanes] = [tables.jobs.name, tables.queues.name, tables.lanes.name];
  const isHeld = `seq = ANY(done) AND run = done_runs[array_position(done, seq)]
      AND worker = who AND state = ${RUNNING} AND flags = 0`;
  return `CREATE OR REPLACE FUNCTION ${expressName(tables)}(
  who text, which integer, nth bigint, own_shard bigint, last_place bigint,
  done bigint[], done_runs bigint[], results text[], any_untracked boolean,
  served text[], most integer, mark_queue text, mark_tier integer, mark_place bigint, mark_jumps bigint
) RETURNS json LANGUAGE plpgsql ${SETTINGS} AS $body$
DECLARE
  micros bigint := extract(epoch FROM clock_timestamp()) * 1000000;
  millis bigint := micros / 1000;
  stamp bigint := greatest(micros, last_place);
  latest record; backlog record; ready record;
  left_over bigint[]; astray bigint; moved bigint;
  ended text[] := '{}'; started text[] := '{}'; hauls text[] := '{}'; answer json[] := '{}';
  marked boolean; unshelved boolean;
BEGIN
  SELECT pid, turn, reply::json INTO latest FROM ${lanes} WHERE worker = who AND lane = which FOR UPDATE;
  IF NOT FOUND OR latest.turn >= nth OR latest.reply->'overdue' IS NOT NULL THEN RETURN NULL; END IF;

  IF any_untracked AND done <> '{}' THEN
    WITH gone AS (DELETE FROM ${jobs} WHERE keep = 0 AND ${isHeld} RETURNING queue)
    SELECT ARRAY(SELECT queue FROM gone) INTO ended;
  END IF;
  IF cardinality(ended) < cardinality(done) THEN
    WITH kept AS (UPDATE ${jobs} SET state = ${COMPLETED}, shelf = ${COMPLETED}, line = '', tier = 0,
      place = stamp + array_position(done, seq), expires = millis + keep, finished_at = millis,
      result = results[array_position(done, seq)], error = NULL, error_name = NULL
      WHERE keep > 0 AND ${isHeld} RETURNING queue)
    SELECT ended || ARRAY(SELECT queue FROM kept) INTO ended;
    stamp := stamp + cardinality(done);
  END IF;
  IF cardinality(ended) < cardinality(done) THEN RAISE SQLSTATE 'BS001'; END IF;

  left_over := ARRAY(SELECT one::bigint FROM json_array_elements(latest.reply->'hauls') AS haul,
    json_array_elements_text(haul->'seqs') AS one WHERE haul->>'unshelved' = 'true' EXCEPT SELECT unnest(done));
  IF left_over <> '{}' THEN
    SELECT count(*) INTO astray FROM ${jobs} WHERE seq = ANY(left_over) AND shelf <> state;
    UPDATE ${jobs} SET shelf = state WHERE seq = ANY(ARRAY(
      SELECT seq FROM ${jobs} WHERE seq = ANY(left_over) AND shelf <> state FOR UPDATE SKIP LOCKED));
    GET DIAGNOSTICS moved = ROW_COUNT;
    IF moved < astray THEN RAISE SQLSTATE 'BS001'; END IF;
  END IF;

  FOR backlog IN SELECT name, sum(n_running) AS running, sum(jumps) AS jumps FROM ${queues}
    WHERE most > 0 AND name = ANY(served) AND shard >= ${PAUSE_SHARD} GROUP BY name
    HAVING min(shard) > ${PAUSE_SHARD} AND sum(n_waiting) > 0 ORDER BY array_position(served, name)
  LOOP
    marked := coalesce(backlog.name = mark_queue AND backlog.jumps = mark_jumps, false);
    LOOP
      SELECT count(*)::integer AS size, array_agg(seq) AS seqs, max(tier) AS tier, max(place) AS place,
        bool_and(flags = 0 AND attempt = 1 AND crashes = 0 AND bytes <= ${LONGEST_PAYLOAD}) AS plain,
        min(tier) = max(tier) AS level,
        json_build_array(array_agg(seq), array_agg(id), array_agg(name), array_agg(meta),
          array_agg(CASE WHEN bytes <= ${LONGEST_PAYLOAD} THEN args END),
          array_agg(coalesce(run_at, enqueued_at)), array_agg(keep)) AS claims
      INTO ready FROM (
        SELECT *, octet_length(args) AS bytes FROM ${jobs}
        WHERE shelf = ${WAITING} AND line = backlog.name AND state = ${WAITING}
          AND tier >= CASE WHEN marked THEN mark_tier ELSE -32768 END
          AND tier <= CASE WHEN marked THEN mark_tier ELSE 32768 END
          AND place >= CASE WHEN marked THEN mark_place ELSE ${Number.MIN_SAFE_INTEGER} END
        ORDER BY tier, place, seq LIMIT most FOR UPDATE SKIP LOCKED) AS first;
      EXIT WHEN ready.size = most OR NOT marked;
      marked := false;
    END LOOP;
    CONTINUE WHEN ready.size = 0;
    IF NOT ready.plain THEN RAISE SQLSTATE 'BS001'; END IF;

    stamp := stamp + 1;
    unshelved := ready.size >= ${LARGE_BATCH} AND backlog.running - cardinality(ended) < ${FEW_RUNNING};
    UPDATE ${jobs} SET state = ${RUNNING}, shelf = CASE WHEN unshelved THEN shelf ELSE ${RUNNING} END,
      worker = who, run = stamp, pid = latest.pid, started_at = millis WHERE seq = ANY(ready.seqs);
    most := most - ready.size;
    started := started || array_fill(backlog.name::text, ARRAY[ready.size]);
    hauls := hauls || json_build_object('run', stamp, 'seqs', ready.seqs, 'unshelved', unshelved)::text;
    answer := answer || json_build_object('queue', backlog.name, 'run', stamp, 'claims', ready.claims,
      'marked', marked, 'stop', CASE WHEN most = 0 AND ready.level AND ready.tier <= 0
        THEN json_build_object('tier', ready.tier, 'place', ready.place, 'jumps', backlog.jumps) END);
    EXIT WHEN most = 0;
  END LOOP;

  UPDATE ${lanes} SET turn = nth, reply = '{"hauls":[' || array_to_string(hauls, ',') || '],"remarks":[]}'
    WHERE worker = who AND lane = which;
  INSERT INTO ${queues} AS counts (name, shard, n_waiting, n_running, all_processed)
    SELECT queue COLLATE "C", own_shard, -sum(starts), sum(starts - ends), sum(ends)
    FROM (SELECT unnest(started), 1, 0 UNION ALL SELECT unnest(ended), 0, 1) AS moves (queue, starts, ends)
    GROUP BY 1 ORDER BY 1
    ON CONFLICT (shard, name) DO UPDATE SET n_waiting = counts.n_waiting + excluded.n_waiting,
      n_running = counts.n_running + excluded.n_running,
      all_processed = counts.all_processed + excluded.all_processed;
  RETURN json_build_object('place', stamp, 'hauls', answer);
EXCEPTION WHEN SQLSTATE 'BS001' THEN RETURN NULL;
END $body$`;
}
