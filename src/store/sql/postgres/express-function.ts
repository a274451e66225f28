import { COMPLETED, RUNNING, WAITING } from '../engine/job-row.js';
import type { Tables } from '../engine/schema.js';
import { PAUSE_SHARD } from '../engine/tally.js';
import { FEW_RUNNING, LARGE_BATCH } from '../verbs/lanes.js';
import { SWITCHED_OFF } from './planner.js';

/** Larger payloads are left to the usual exchange, which does not gather them into one value. */
const LONGEST_PAYLOAD = 65_536;

/** Stands between the fields of the answer. */
export const BETWEEN_FIELDS = '\u0002';

/** Running workers rely on the body, so another body needs another number. */
export const expressName = ({ jobs }: Tables): string => `${jobs.name}_express1`;

const SETTINGS = SWITCHED_OFF.map((setting) => `SET ${setting} = off`)
  .concat('SET plan_cache_mode = force_generic_plan')
  .join(' ');

/** Narrows a statement to the jobs in `done` that the worker still holds, which are mostly one range. */
function forThoseDone(statement: string): string {
  const ifHeld = `${statement} AND worker = who AND state = ${RUNNING} AND flags = 0`;
  return `IF in_order AND done_run IS NOT NULL AND done[cardinality(done)] - done[1] < cardinality(done) THEN
      ${ifHeld}
        AND seq BETWEEN done[1] AND done[cardinality(done)] AND run = done_run;
    ELSE
      ${ifHeld}
        AND seq = ANY(done) AND run = coalesce(done_run, done_runs[array_position(done, seq)]);
    END IF;`;
}

/**
 * The exchange of a worker that drains plain jobs, which leaves the very rows that `verbs/exchange.ts`
 * would. As a function it takes one round trip and is planned once, with nothing prepared that a
 * pooler would have to know of. As soon as anything is not that simple, it undoes all and gives null.
 *
 * Its answer is the last place given out and a heading for each queue, as JSON, and then the claims.
 */
export function expressFunction(tables: Tables): string {
  const [jobs, queues, lanes] = [tables.jobs.name, tables.queues.name, tables.lanes.name];
  const between = `chr(${BETWEEN_FIELDS.charCodeAt(0)})`;
  return `CREATE OR REPLACE FUNCTION ${expressName(tables)}(
  lock_wait integer, who text, which integer, nth bigint, clear_turn bigint, own_shard bigint, last_place bigint,
  done bigint[], done_run bigint, done_runs bigint[], in_order boolean,
  done_queues text[], done_sizes bigint[], results text[], any_untracked boolean,
  served text[], most integer, mark_queue text, mark_tier integer, mark_place bigint, mark_jumps bigint
) RETURNS text LANGUAGE plpgsql ${SETTINGS} AS $body$
DECLARE
  patience text := set_config('lock_timeout', lock_wait::text, true);
  micros bigint := date_part('epoch', clock_timestamp()) * 1000000;
  millis bigint := micros / 1000;
  stamp bigint := greatest(micros, last_place);
  ended integer := 0; changed integer; astray integer; left_over bigint[];
  names text[] := '{}'; sizes integer[] := '{}'; hauls text[] := '{}';
  headings json[] := '{}'; claims text;
  latest record; backlog record; ready record; marked boolean; unshelved boolean;
BEGIN
  SELECT pid, turn, reply INTO latest FROM ${lanes} WHERE worker = who AND lane = which FOR UPDATE;
  IF NOT FOUND OR latest.turn <> nth - 1 THEN RETURN NULL; END IF;

  IF any_untracked AND done <> '{}' THEN
    ${forThoseDone(`DELETE FROM ${jobs} WHERE keep = 0`)}
    GET DIAGNOSTICS ended = ROW_COUNT;
  END IF;
  IF ended < cardinality(done) THEN
    ${forThoseDone(`UPDATE ${jobs} SET state = ${COMPLETED}, shelf = ${COMPLETED}, line = '', tier = 0,
      place = stamp + CASE WHEN in_order THEN 1 ELSE array_position(done, seq) END,
      expires = millis + keep, finished_at = millis,
      result = results[array_position(done, seq)], error = NULL, error_name = NULL
      WHERE keep > 0`)}
    GET DIAGNOSTICS changed = ROW_COUNT;
    ended := ended + changed;
    stamp := stamp + ended;
  END IF;
  IF ended < cardinality(done) THEN RAISE SQLSTATE 'BS001'; END IF;

  IF latest.turn <> clear_turn THEN
    IF latest.reply::json->'overdue' IS NOT NULL THEN RAISE SQLSTATE 'BS001'; END IF;
    left_over := ARRAY(SELECT one::bigint FROM json_array_elements(latest.reply::json->'hauls') AS haul,
      json_array_elements_text(haul->'seqs') AS one WHERE haul->>'unshelved' = 'true');
    SELECT count(*) INTO astray FROM ${jobs} WHERE seq = ANY(left_over) AND shelf <> state;
    UPDATE ${jobs} SET shelf = state WHERE seq = ANY(ARRAY(
      SELECT seq FROM ${jobs} WHERE seq = ANY(left_over) AND shelf <> state FOR UPDATE SKIP LOCKED));
    GET DIAGNOSTICS changed = ROW_COUNT;
    IF changed < astray THEN RAISE SQLSTATE 'BS001'; END IF;
  END IF;

  FOR backlog IN SELECT name, sum(n_running) AS running, sum(jumps) AS jumps FROM ${queues}
    WHERE most > 0 AND name = ANY(served) AND shard >= ${PAUSE_SHARD} GROUP BY name
    HAVING min(shard) > ${PAUSE_SHARD} AND sum(n_waiting) > 0 ORDER BY array_position(served, name)
  LOOP
    marked := coalesce(backlog.name = mark_queue AND backlog.jumps = mark_jumps, false);
    LOOP
      SELECT array_agg(seq) AS seqs, array_agg(ctid) AS tids, count(claim)::integer AS size,
        string_agg(claim, '') AS claims, max(place) AS place,
        CASE WHEN min(tier) = max(tier) THEN max(tier) END AS tier
      INTO ready FROM (
        SELECT seq, ctid, tier, place,
          CASE WHEN flags = 0 AND attempt = 1 AND crashes = 0 AND octet_length(args) <= ${LONGEST_PAYLOAD}
            THEN concat_ws(${between}, '', seq, keep, coalesce(run_at, enqueued_at), id, name, coalesce(meta, ''), args)
          END AS claim
        FROM ${jobs} WHERE shelf = ${WAITING} AND line = backlog.name AND state = ${WAITING}
          AND tier >= CASE WHEN marked THEN mark_tier ELSE -32768 END
          AND tier <= CASE WHEN marked THEN mark_tier ELSE 32768 END
          AND place >= CASE WHEN marked THEN mark_place ELSE ${Number.MIN_SAFE_INTEGER} END
        ORDER BY tier, place, seq LIMIT most FOR UPDATE SKIP LOCKED) AS first;
      EXIT WHEN cardinality(ready.seqs) = most OR NOT marked;
      marked := false;
    END LOOP;
    CONTINUE WHEN ready.seqs IS NULL;
    IF ready.size < cardinality(ready.seqs) THEN RAISE SQLSTATE 'BS001'; END IF;

    stamp := stamp + 1;
    unshelved := ready.size >= ${LARGE_BATCH} AND backlog.running - ended < ${FEW_RUNNING};
    UPDATE ${jobs} SET state = ${RUNNING}, shelf = CASE WHEN unshelved THEN shelf ELSE ${RUNNING} END,
      worker = who, run = stamp, pid = latest.pid, started_at = millis WHERE ctid = ANY(ready.tids);
    most := most - ready.size;
    names := names || backlog.name::text;
    sizes := sizes || ready.size;
    hauls := hauls || format('{"run":%s,"seqs":[%s],"unshelved":%s}',
      stamp, array_to_string(ready.seqs, ','), unshelved::text);
    headings := headings || json_build_array(array_position(served, backlog.name), stamp, ready.size,
      marked, ready.tier, ready.place, backlog.jumps);
    claims := coalesce(claims || ready.claims, ready.claims);
    EXIT WHEN most = 0;
  END LOOP;

  UPDATE ${lanes} SET turn = nth, reply = '{"hauls":[' || array_to_string(hauls, ',') || '],"remarks":[]}'
    WHERE worker = who AND lane = which;
  INSERT INTO ${queues} AS counts (name, shard, n_waiting, n_running, all_processed)
    SELECT queue COLLATE "C", own_shard, -sum(starts), sum(starts - ends), sum(ends)
    FROM (SELECT unnest(names), unnest(sizes), 0 UNION ALL SELECT unnest(done_queues), 0, unnest(done_sizes))
      AS moves (queue, starts, ends)
    GROUP BY 1 ORDER BY 1
    ON CONFLICT (shard, name) DO UPDATE SET n_waiting = counts.n_waiting + excluded.n_waiting,
      n_running = counts.n_running + excluded.n_running,
      all_processed = counts.all_processed + excluded.all_processed;
  RETURN concat(json_build_array(stamp, headings), claims);
EXCEPTION WHEN SQLSTATE 'BS001' THEN RETURN NULL;
END $body$`;
}
