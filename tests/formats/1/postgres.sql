SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.sample_jobs_express1(lock_wait integer, who text, which integer, nth bigint, clear_turn bigint, own_shard bigint, last_place bigint, done bigint[], done_run bigint, done_runs bigint[], in_order boolean, done_queues text[], done_sizes bigint[], results text[], any_untracked boolean, served text[], most integer, mark_queue text, mark_tier integer, mark_place bigint, mark_jumps bigint) RETURNS text
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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
  SELECT pid, turn, reply INTO latest FROM sample_lanes WHERE worker = who AND lane = which FOR UPDATE;
  IF NOT FOUND OR latest.turn <> nth - 1 THEN RETURN NULL; END IF;
  IF any_untracked AND done <> '{}' THEN
    IF in_order AND done_run IS NOT NULL AND done[cardinality(done)] - done[1] < cardinality(done) THEN
      DELETE FROM sample_jobs WHERE keep = 0 AND worker = who AND state = 3 AND flags = 0
        AND seq BETWEEN done[1] AND done[cardinality(done)] AND run = done_run;
    ELSE
      DELETE FROM sample_jobs WHERE keep = 0 AND worker = who AND state = 3 AND flags = 0
        AND seq = ANY(done) AND run = coalesce(done_run, done_runs[array_position(done, seq)]);
    END IF;
    GET DIAGNOSTICS ended = ROW_COUNT;
  END IF;
  IF ended < cardinality(done) THEN
    IF in_order AND done_run IS NOT NULL AND done[cardinality(done)] - done[1] < cardinality(done) THEN
      UPDATE sample_jobs SET state = 5, shelf = 5, line = '', tier = 0,
      place = stamp + CASE WHEN in_order THEN 1 ELSE array_position(done, seq) END,
      expires = millis + keep, finished_at = millis,
      result = results[array_position(done, seq)], error = NULL, error_name = NULL
      WHERE keep > 0 AND worker = who AND state = 3 AND flags = 0
        AND seq BETWEEN done[1] AND done[cardinality(done)] AND run = done_run;
    ELSE
      UPDATE sample_jobs SET state = 5, shelf = 5, line = '', tier = 0,
      place = stamp + CASE WHEN in_order THEN 1 ELSE array_position(done, seq) END,
      expires = millis + keep, finished_at = millis,
      result = results[array_position(done, seq)], error = NULL, error_name = NULL
      WHERE keep > 0 AND worker = who AND state = 3 AND flags = 0
        AND seq = ANY(done) AND run = coalesce(done_run, done_runs[array_position(done, seq)]);
    END IF;
    GET DIAGNOSTICS changed = ROW_COUNT;
    ended := ended + changed;
    stamp := stamp + ended;
  END IF;
  IF ended < cardinality(done) THEN RAISE SQLSTATE 'BS001'; END IF;
  IF latest.turn <> clear_turn THEN
    IF latest.reply::json->'overdue' IS NOT NULL THEN RAISE SQLSTATE 'BS001'; END IF;
    left_over := ARRAY(SELECT one::bigint FROM json_array_elements(latest.reply::json->'hauls') AS haul,
      json_array_elements_text(haul->'seqs') AS one WHERE haul->>'unshelved' = 'true');
    SELECT count(*) INTO astray FROM sample_jobs WHERE seq = ANY(left_over) AND shelf <> state;
    UPDATE sample_jobs SET shelf = state WHERE seq = ANY(ARRAY(
      SELECT seq FROM sample_jobs WHERE seq = ANY(left_over) AND shelf <> state FOR UPDATE SKIP LOCKED));
    GET DIAGNOSTICS changed = ROW_COUNT;
    IF changed < astray THEN RAISE SQLSTATE 'BS001'; END IF;
  END IF;
  FOR backlog IN SELECT name, sum(n_running) AS running, sum(jumps) AS jumps FROM sample_queues
    WHERE most > 0 AND name = ANY(served) AND shard >= -1 GROUP BY name
    HAVING min(shard) > -1 AND sum(n_waiting) > 0 ORDER BY array_position(served, name)
  LOOP
    marked := coalesce(backlog.name = mark_queue AND backlog.jumps = mark_jumps, false);
    LOOP
      SELECT array_agg(seq) AS seqs, array_agg(ctid) AS tids, count(claim)::integer AS size,
        string_agg(claim, '') AS claims, max(place) AS place,
        CASE WHEN min(tier) = max(tier) THEN max(tier) END AS tier
      INTO ready FROM (
        SELECT seq, ctid, tier, place,
          CASE WHEN flags = 0 AND attempt = 1 AND crashes = 0 AND octet_length(args) <= 65536
            THEN concat_ws(chr(2), '', seq, keep, coalesce(run_at, enqueued_at), id, name, coalesce(meta, ''), args)
          END AS claim
        FROM sample_jobs WHERE shelf = 0 AND line = backlog.name AND state = 0
          AND tier >= CASE WHEN marked THEN mark_tier ELSE -32768 END
          AND tier <= CASE WHEN marked THEN mark_tier ELSE 32768 END
          AND place >= CASE WHEN marked THEN mark_place ELSE -9007199254740991 END
        ORDER BY tier, place, seq LIMIT most FOR UPDATE SKIP LOCKED) AS first;
      EXIT WHEN cardinality(ready.seqs) = most OR NOT marked;
      marked := false;
    END LOOP;
    CONTINUE WHEN ready.seqs IS NULL;
    IF ready.size < cardinality(ready.seqs) THEN RAISE SQLSTATE 'BS001'; END IF;
    stamp := stamp + 1;
    unshelved := ready.size >= 16 AND backlog.running - ended < 300;
    UPDATE sample_jobs SET state = 3, shelf = CASE WHEN unshelved THEN shelf ELSE 3 END,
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
  UPDATE sample_lanes SET turn = nth, reply = '{"hauls":[' || array_to_string(hauls, ',') || '],"remarks":[]}'
    WHERE worker = who AND lane = which;
  INSERT INTO sample_queues AS counts (name, shard, n_waiting, n_running, all_processed)
    SELECT queue COLLATE "C", own_shard, -sum(starts), sum(starts - ends), sum(ends)
    FROM (SELECT unnest(names), unnest(sizes), 0 UNION ALL SELECT unnest(done_queues), 0, unnest(done_sizes))
      AS moves (queue, starts, ends)
    GROUP BY 1 ORDER BY 1
    ON CONFLICT (shard, name) DO UPDATE SET n_waiting = counts.n_waiting + excluded.n_waiting,
      n_running = counts.n_running + excluded.n_running,
      all_processed = counts.all_processed + excluded.all_processed;
  RETURN concat(json_build_array(stamp, headings), claims);
EXCEPTION WHEN SQLSTATE 'BS001' THEN RETURN NULL;
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.sample_edges (
    child bigint NOT NULL,
    nth integer NOT NULL,
    parent bigint,
    record text
);
CREATE TABLE public.sample_entries (
    digest text NOT NULL COLLATE pg_catalog."C",
    expires bigint NOT NULL,
    content text
);
CREATE TABLE public.sample_guards (
    seq integer NOT NULL
);
CREATE TABLE public.sample_jobs (
    seq bigint NOT NULL,
    retired bigint DEFAULT 0 NOT NULL,
    place bigint NOT NULL,
    shelf integer NOT NULL,
    tier integer NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    line text NOT NULL COLLATE pg_catalog."C",
    due bigint,
    due_place bigint,
    expires bigint,
    state integer NOT NULL,
    run bigint,
    pid bigint,
    started_at bigint,
    worker text,
    arrival bigint NOT NULL,
    name text NOT NULL,
    queue text NOT NULL COLLATE pg_catalog."C",
    priority integer NOT NULL,
    keep bigint NOT NULL,
    flags integer NOT NULL,
    attempt integer DEFAULT 1 NOT NULL,
    crashes integer DEFAULT 0 NOT NULL,
    crashes_alone integer DEFAULT 0 NOT NULL,
    pending integer DEFAULT 0 NOT NULL,
    key_until bigint,
    enqueued_at bigint NOT NULL,
    run_at bigint,
    finished_at bigint,
    error_name text,
    rules text,
    error text,
    progress text,
    result text,
    meta text,
    args text NOT NULL
)
WITH (fillfactor='40', autovacuum_vacuum_scale_factor='0.01', autovacuum_vacuum_threshold='10000', vacuum_truncate=off);
ALTER TABLE public.sample_jobs ALTER COLUMN seq ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.sample_jobs_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.sample_lanes (
    worker text NOT NULL COLLATE pg_catalog."C",
    lane integer NOT NULL,
    pid bigint NOT NULL,
    turn bigint DEFAULT 0 NOT NULL,
    reply text
);
CREATE TABLE public.sample_meta (
    name text NOT NULL COLLATE pg_catalog."C",
    amount bigint NOT NULL
);
CREATE TABLE public.sample_notices (
    seq bigint NOT NULL,
    expires bigint NOT NULL,
    content text NOT NULL
);
ALTER TABLE public.sample_notices ALTER COLUMN seq ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.sample_notices_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.sample_queues (
    name text NOT NULL COLLATE pg_catalog."C",
    shard bigint NOT NULL,
    n_waiting bigint DEFAULT 0 NOT NULL,
    n_delayed bigint DEFAULT 0 NOT NULL,
    n_blocked bigint DEFAULT 0 NOT NULL,
    n_running bigint DEFAULT 0 NOT NULL,
    jumps bigint DEFAULT 0 NOT NULL,
    n_failed bigint DEFAULT 0 NOT NULL,
    all_processed bigint DEFAULT 0 NOT NULL,
    all_failed bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.sample_rates (
    gate text NOT NULL COLLATE pg_catalog."C",
    due bigint NOT NULL,
    most bigint NOT NULL,
    per bigint NOT NULL
);
CREATE TABLE public.sample_schedules (
    digest text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    spec text NOT NULL,
    since bigint NOT NULL,
    seen_at bigint NOT NULL,
    last_tick bigint NOT NULL,
    expires bigint NOT NULL
);
CREATE TABLE public.sample_slots (
    job bigint NOT NULL,
    gate text NOT NULL COLLATE pg_catalog."C",
    role integer NOT NULL,
    place bigint NOT NULL,
    due bigint
);
CREATE TABLE public.sample_starts (
    seq bigint NOT NULL,
    gate text NOT NULL COLLATE pg_catalog."C",
    expires bigint NOT NULL
);
ALTER TABLE public.sample_starts ALTER COLUMN seq ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.sample_starts_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.sample_uniques (
    digest text NOT NULL COLLATE pg_catalog."C",
    id text COLLATE pg_catalog."C",
    stamp bigint DEFAULT 0 NOT NULL,
    check_at bigint NOT NULL
);
CREATE TABLE public.sample_workers (
    id text NOT NULL COLLATE pg_catalog."C",
    lease bigint NOT NULL,
    started_at bigint NOT NULL,
    seen_at bigint NOT NULL,
    state text NOT NULL,
    profile text NOT NULL,
    orders text NOT NULL
);
INSERT INTO public.sample_edges VALUES (12, 0, NULL, '{"id":"completed","name":"plain","queue":"default","args":"[{\"__type\":\"encrypted\",\"value\":\"v1:k1:VoiPwiqSHVbPHrmoA3o4QZEsS7HO3IljUW/VIQrgPVSLhnAi35qUFnGKeQZHOscMVtNYUWo=\"}]","priority":0,"state":"completed","attempt":1,"result":"{\"__type\":\"encrypted\",\"value\":\"v1:k1:6gVa0wI7dmC2N39O/LAslCsY/kgehWqKJX2k7TS5nBE+LwlMJqwMdWjK7PnzK40b92O3iXDWZjmmQvTA/3LMF/Y4qhaqYB7JCrDZdz4nbS+mCEhV6MPMaPFWdcr6VlJVZunvx2H0EQ==\"}","worker":"sample:21625:31bc3e13","pid":21625,"enqueuedAt":1798115926878,"startedAt":1798115926937,"finishedAt":1798115926964}');
INSERT INTO public.sample_edges VALUES (12, 1, 9, NULL);
INSERT INTO public.sample_entries VALUES ('e1944ea9-e158-466c-8ae2-4d652d43bbb8', 1798115935878, 'null');
INSERT INTO public.sample_entries VALUES ('6f0abb70-5f38-4251-97d5-2e3599d2fb23', 1798115935892, 'null');
INSERT INTO public.sample_entries VALUES ('1dc56187-53fd-40c2-9add-f16a355940ea', 1798115935896, 'null');
INSERT INTO public.sample_entries VALUES ('a312fd65-c1f8-4a3e-9c59-7d76ce496531', 1798115935901, 'null');
INSERT INTO public.sample_entries VALUES ('c74eb2f4-4e9f-4f30-964e-6b8cbffefee6', 1798115935907, 'null');
INSERT INTO public.sample_entries VALUES ('2c653cc6-a3bb-4dca-bbee-5a8bbd54fdf7', 1798115935909, 'null');
INSERT INTO public.sample_entries VALUES ('8c1eff4c-2dba-42f7-9417-0625b9817083', 1798115935911, 'null');
INSERT INTO public.sample_entries VALUES ('85cc83cb-6cbd-4507-b903-5df0505d5c0d', 1798115935914, 'true');
INSERT INTO public.sample_entries VALUES ('rBtj3N7gPRthVUQ7EePVfYcI1hlLuFN34k5BL_7pjVE', 33334115926964, '["cached",1798115926964,33334115926964]');
INSERT INTO public.sample_entries VALUES ('BIvw-dA7LDoujLnaq3IUaRrBiSDhmj3AZD2NLyiiZjM', 1798720726988, '{"v":1,"queues":[["default",{"completed":3,"failed":1,"retried":1,"cancelled":0,"wait":{"counts":[0,0,0,0,0,5,0,0,0,0,0,0,0,0,0,0,0,0],"sum":327},"run":{"counts":[3,2,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"sum":3.934861000000012}}]],"cache":{"hits":0,"staleHits":0,"misses":0,"loads":0,"errors":0},"hour":[[29968598,3,1,1]],"day":[[1997906,3,1,1]]}');
INSERT INTO public.sample_entries VALUES ('TFK3_AnmZPFu-i0qZio_sD_KO1xjOaSIkSWL_3ryaLg', 33334115931991, '12af61ed8["Zfxt6YxQZeCH0",0,33334115926991,33334115931991,33334115931991,[],true]
v1:k1:GNDehr3a1eDKcqlDh1SJBw9/97jbcmrbU2/xgqXusedTx/eYmJ9ysoTrj7isDJavwdvktMq1QTKnpl1rwDWEAPGyJHrIM4nJRP9tH2Pf33rZ');
INSERT INTO public.sample_entries VALUES ('43b2d97a-d36e-47a6-982c-299be49f2c64', 1798115935994, 'null');
INSERT INTO public.sample_entries VALUES ('ee20423a-1f9d-4c5a-99aa-13fb6f919a7a', 1798115935997, 'null');
INSERT INTO public.sample_entries VALUES ('4ed52eca-e103-4489-8dd0-81c7dc5fb2d1', 1798115936002, 'null');
INSERT INTO public.sample_entries VALUES ('3664f20e-58ba-463c-b6ae-117e25288c9b', 1798115936007, 'null');
INSERT INTO public.sample_entries VALUES ('255df4a1-7d2d-434c-8a6b-4e45800170dd', 1798115936010, 'null');
INSERT INTO public.sample_guards VALUES (0);
INSERT INTO public.sample_guards VALUES (1);
INSERT INTO public.sample_guards VALUES (2);
INSERT INTO public.sample_guards VALUES (3);
INSERT INTO public.sample_guards VALUES (4);
INSERT INTO public.sample_guards VALUES (5);
INSERT INTO public.sample_guards VALUES (6);
INSERT INTO public.sample_guards VALUES (7);
INSERT INTO public.sample_guards VALUES (8);
INSERT INTO public.sample_guards VALUES (9);
INSERT INTO public.sample_guards VALUES (10);
INSERT INTO public.sample_guards VALUES (11);
INSERT INTO public.sample_guards VALUES (12);
INSERT INTO public.sample_guards VALUES (13);
INSERT INTO public.sample_guards VALUES (14);
INSERT INTO public.sample_guards VALUES (15);
INSERT INTO public.sample_guards VALUES (16);
INSERT INTO public.sample_guards VALUES (17);
INSERT INTO public.sample_guards VALUES (18);
INSERT INTO public.sample_guards VALUES (19);
INSERT INTO public.sample_guards VALUES (20);
INSERT INTO public.sample_guards VALUES (21);
INSERT INTO public.sample_guards VALUES (22);
INSERT INTO public.sample_guards VALUES (23);
INSERT INTO public.sample_guards VALUES (24);
INSERT INTO public.sample_guards VALUES (25);
INSERT INTO public.sample_guards VALUES (26);
INSERT INTO public.sample_guards VALUES (27);
INSERT INTO public.sample_guards VALUES (28);
INSERT INTO public.sample_guards VALUES (29);
INSERT INTO public.sample_guards VALUES (30);
INSERT INTO public.sample_guards VALUES (31);
INSERT INTO public.sample_guards VALUES (32);
INSERT INTO public.sample_guards VALUES (33);
INSERT INTO public.sample_guards VALUES (34);
INSERT INTO public.sample_guards VALUES (35);
INSERT INTO public.sample_guards VALUES (36);
INSERT INTO public.sample_guards VALUES (37);
INSERT INTO public.sample_guards VALUES (38);
INSERT INTO public.sample_guards VALUES (39);
INSERT INTO public.sample_guards VALUES (40);
INSERT INTO public.sample_guards VALUES (41);
INSERT INTO public.sample_guards VALUES (42);
INSERT INTO public.sample_guards VALUES (43);
INSERT INTO public.sample_guards VALUES (44);
INSERT INTO public.sample_guards VALUES (45);
INSERT INTO public.sample_guards VALUES (46);
INSERT INTO public.sample_guards VALUES (47);
INSERT INTO public.sample_guards VALUES (48);
INSERT INTO public.sample_guards VALUES (49);
INSERT INTO public.sample_guards VALUES (50);
INSERT INTO public.sample_guards VALUES (51);
INSERT INTO public.sample_guards VALUES (52);
INSERT INTO public.sample_guards VALUES (53);
INSERT INTO public.sample_guards VALUES (54);
INSERT INTO public.sample_guards VALUES (55);
INSERT INTO public.sample_guards VALUES (56);
INSERT INTO public.sample_guards VALUES (57);
INSERT INTO public.sample_guards VALUES (58);
INSERT INTO public.sample_guards VALUES (59);
INSERT INTO public.sample_guards VALUES (60);
INSERT INTO public.sample_guards VALUES (61);
INSERT INTO public.sample_guards VALUES (62);
INSERT INTO public.sample_guards VALUES (63);
INSERT INTO public.sample_jobs VALUES (7, 0, 1798115926914281, 7, 0, 'cancelled', '', NULL, NULL, 33334115926914, 7, NULL, NULL, NULL, NULL, 1798115926911619, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1798115926911, NULL, 1798115926914, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:LvNW5nAOgWggRsJ9Y0IH8TLtycWaZ4YVYuvUnGFN8ao="}]');
INSERT INTO public.sample_jobs VALUES (6, 0, 1798115926946897, 2, 0, 'parked', 'default', NULL, NULL, NULL, 2, NULL, NULL, NULL, NULL, 1798115926909443, 'metered', 'default', 0, 31536000000000, 129, 1, 0, 0, 0, NULL, 1798115926909, NULL, NULL, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:CeRGcUuLuz421uEynhg8D7nFCPHogfq6WGeH4I5fz351cvpL7T5LVZzxFn/U4ys="}]');
INSERT INTO public.sample_jobs VALUES (4, 0, 1798115926964582, 5, 0, 'cached', '', NULL, NULL, 33334115926964, 5, 1798115926946896, 21625, 1798115926937, 'sample:21625:31bc3e13', 1798115926901058, 'cached', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1798115926901, NULL, 1798115926964, NULL, '{"unique":{"until":"finished","replace":false,"cache":{"fresh":31536000000000,"stale":0},"key":"cached:ee7ce9b1e0d1533ff7e3e9a38fe0c82f806946afe425b05617d501aa334e9b82"}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:n4S5AvFngy8uztPTbEGs+fi2TX81D6P34WmxQ1hzomwh94WNI03WELz7ypSonBtG8JJCZACGc+IQy9SgSGF22hQ1Hh0Gd6a98mTUkQkJEWY5kwNw2zF7VaF2BvGcSlmONQ=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:PXV63sHKD7IyyCBGnNmm/s0bKH9lAnFBB2z6K6G8xPExJOpIgig+2SgbuzDiREM="}]');
INSERT INTO public.sample_jobs VALUES (5, 0, 1798115926964583, 5, 0, 'metered', '', NULL, NULL, 33334115926964, 5, 1798115926946896, 21625, 1798115926937, 'sample:21625:31bc3e13', 1798115926907006, 'metered', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1798115926907, NULL, 1798115926964, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:8d3RvqBKc38blXbpXcuYpraNFmoAyi6UZMmQ20+RxQa5P3VDi2ZZQx55RQ3vTXW1XXi6ZcgLwxr6bCX0tXQkWranGzBi0KIa6tL85jtaa6tn+vwfBKLkaRFA/yjZ6SlStnU="}', NULL, '[{"__type":"encrypted","value":"v1:k1:kweM1rAWm7z6M7c5x1xoiem3QmjkIwUImvvtwgzGVCn41n/c+RVq9OvtBnusXI3b"}]');
INSERT INTO public.sample_jobs VALUES (2, 0, 1798115926964584, 6, 0, 'failed', '', NULL, NULL, NULL, 6, 1798115926946896, 21625, 1798115926937, 'sample:21625:31bc3e13', 1798115926892363, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1798115926892, NULL, 1798115926964, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:VB9XFTGx99SEck7nSxCEZPfXnNbFdUYVMuQvycjc2Ha7Rj2pMz+3gRIJkTs="}]');
INSERT INTO public.sample_jobs VALUES (3, 0, 1798115926964585, 1, 0, 'retrying', 'default', 33334115926964, 1798115926964585, NULL, 1, NULL, NULL, NULL, NULL, 1798115926896657, 'retried', 'default', 0, 31536000000000, 0, 2, 0, 0, 0, NULL, 1798115926896, 33334115926964, NULL, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, '{"failures":[{"attempt":1,"at":1798115926961,"name":"Error","message":"Out of paper"}]}', '[{"__type":"encrypted","value":"v1:k1:EMAcDanFSXWs1wXlvxaX1CHbfu73tye540kMFmHfTvXPN9EPybDJ/gO94pg="}]');
INSERT INTO public.sample_jobs VALUES (1, 0, 1798115926964575, 5, 0, 'completed', '', NULL, NULL, 33334115926964, 5, 1798115926946896, 21625, 1798115926937, 'sample:21625:31bc3e13', 1798115926878011, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1798115926878, NULL, 1798115926964, NULL, NULL, NULL, NULL, '{"__type":"encrypted","value":"v1:k1:6gVa0wI7dmC2N39O/LAslCsY/kgehWqKJX2k7TS5nBE+LwlMJqwMdWjK7PnzK40b92O3iXDWZjmmQvTA/3LMF/Y4qhaqYB7JCrDZdz4nbS+mCEhV6MPMaPFWdcr6VlJVZunvx2H0EQ=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:VoiPwiqSHVbPHrmoA3o4QZEsS7HO3IljUW/VIQrgPVSLhnAi35qUFnGKeQZHOscMVtNYUWo="}]');
INSERT INTO public.sample_jobs VALUES (8, 0, 1798115926994160, 1, 0, 'delayed', 'default', 32472144000000, 1798115926994160, NULL, 1, NULL, NULL, NULL, NULL, 1798115926994160, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1798115926994, 32472144000000, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:2GSiDx4N0UDKXirI8tYA/wG7PUUdZQzRoZG2elDt8Fqlj9SUpWDosVgrQQnFkg=="}]');
INSERT INTO public.sample_jobs VALUES (11, 0, 1798115927007263, 2, 0, 'in-line', 'default', NULL, NULL, NULL, 2, NULL, NULL, NULL, NULL, 1798115927007263, 'locked', 'default', 0, 31536000000000, 33, 1, 0, 0, 0, NULL, 1798115927007, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:Jk7eKQfzcsw9oD1ZP5ngToe+7wbKG2741t/Sl4+/o07nu/PiK0s8uf6RJdNk"}]');
INSERT INTO public.sample_jobs VALUES (9, 0, 1798115926997706, 0, -5, 'waiting', 'paused', NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, 1798115926997706, 'unique', 'paused', 5, 31536000000000, 5, 1, 0, 0, 0, 33334115926997, 1798115926997, NULL, NULL, NULL, '{"unique":{"until":"finished","replace":false,"key":"unique:90a4c8b72b8e408a01aaf54bc2c8633de6772c1a4d6099869edb2feb99383809"}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:I3uUPVsH2Bm7bNCRRIcxv7sdpZAYohRMM6oZJsNVzg82Raz9uMQZgamBtVNLZAhp"}]');
INSERT INTO public.sample_jobs VALUES (12, 0, 1798115927010495, 2, 0, 'child', 'default', NULL, NULL, NULL, 2, NULL, NULL, NULL, NULL, 1798115927010495, 'plain', 'default', 0, 31536000000000, 1, 1, 0, 0, 1, NULL, 1798115927010, NULL, NULL, NULL, '{"parents":{"ids":["completed","waiting"],"runAnyway":false}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:h+MuJ799emmVbPmP55RsjiWlvs8/M37j7Xfm59dMWkX/sV5uyBlTtrD5wFHsrA=="}]');
INSERT INTO public.sample_jobs VALUES (10, 0, 1798115927002266, 3, 0, 'running', 'default', NULL, NULL, NULL, 3, 1798115927167119, 21625, 1798115927166, 'sample:21625:7a116bba', 1798115927002266, 'locked', 'default', 0, 31536000000000, 17, 1, 0, 0, 0, NULL, 1798115927002, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:F0k0Sv6b53KjFCRgliPU/iTzYFhG/TzflZND20HjElP7qfRE/fF3+O+zyw=="}]');
INSERT INTO public.sample_lanes VALUES ('sample:21625:7a116bba', -1, 21625, 0, NULL);
INSERT INTO public.sample_lanes VALUES ('sample:21625:7a116bba', 0, 21625, 1, '{"hauls":[{"run":1798115927167119,"seqs":[10]}],"remarks":[]}');
INSERT INTO public.sample_meta VALUES ('place', 0);
INSERT INTO public.sample_meta VALUES ('format', 1);
INSERT INTO public.sample_queues VALUES ('default', 2, 1, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 7, -5, 0, 1, 5, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 0, 1, 1, 0, -5, 0, 1, 4, 1);
INSERT INTO public.sample_queues VALUES ('default', 1, 1, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('paused', 2, 1, 0, 0, 0, 1, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('paused', -1, 0, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 3, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 4, 1, 0, 1, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 5, 1, 0, 1, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 6, -2, 0, 0, 1, 0, 0, 0, 0);
INSERT INTO public.sample_rates VALUES ('S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33334115926937, 1, 31536000000000);
INSERT INTO public.sample_slots VALUES (6, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 2, 1798115926909443, NULL);
INSERT INTO public.sample_slots VALUES (10, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 0, 1798115927002267, NULL);
INSERT INTO public.sample_slots VALUES (11, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 1, 1798115927007264, NULL);
INSERT INTO public.sample_starts VALUES (1, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33334115926937);
INSERT INTO public.sample_uniques VALUES ('lgWMC9ytqUlIFbPdv7hN-6-xQ8LbcNUtR06M3FzZJ4k', 'cached', 1798115926901059, 1798115927901);
INSERT INTO public.sample_uniques VALUES ('LYpj4VrVuexc8EmeEZjvWtMd00XLkyMV3XhzRz2sHOI', 'waiting', 1798115926997707, 1798115927997);
INSERT INTO public.sample_workers VALUES ('sample:21625:7a116bba', 1000, 1798115927018, 1798115927353, 'running', '{"id":"sample:21625:7a116bba","host":"sample","pid":21625,"queues":["*"],"concurrency":10,"lease":1000}', '{}');
SELECT pg_catalog.setval('public.sample_jobs_seq_seq', 12, true);
SELECT pg_catalog.setval('public.sample_notices_seq_seq', 1, false);
SELECT pg_catalog.setval('public.sample_starts_seq_seq', 1, true);
ALTER TABLE ONLY public.sample_edges
    ADD CONSTRAINT sample_edges_pkey PRIMARY KEY (child, nth);
ALTER TABLE ONLY public.sample_entries
    ADD CONSTRAINT sample_entries_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.sample_guards
    ADD CONSTRAINT sample_guards_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.sample_jobs
    ADD CONSTRAINT sample_jobs_pkey PRIMARY KEY (seq) WITH (fillfactor='40');
ALTER TABLE ONLY public.sample_lanes
    ADD CONSTRAINT sample_lanes_pkey PRIMARY KEY (worker, lane);
ALTER TABLE ONLY public.sample_meta
    ADD CONSTRAINT sample_meta_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sample_notices
    ADD CONSTRAINT sample_notices_pkey PRIMARY KEY (seq) WITH (fillfactor='40');
ALTER TABLE ONLY public.sample_queues
    ADD CONSTRAINT sample_queues_pkey PRIMARY KEY (shard, name);
ALTER TABLE ONLY public.sample_rates
    ADD CONSTRAINT sample_rates_pkey PRIMARY KEY (gate);
ALTER TABLE ONLY public.sample_schedules
    ADD CONSTRAINT sample_schedules_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.sample_slots
    ADD CONSTRAINT sample_slots_pkey PRIMARY KEY (job, gate);
ALTER TABLE ONLY public.sample_starts
    ADD CONSTRAINT sample_starts_pkey PRIMARY KEY (seq) WITH (fillfactor='40');
ALTER TABLE ONLY public.sample_uniques
    ADD CONSTRAINT sample_uniques_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.sample_workers
    ADD CONSTRAINT sample_workers_pkey PRIMARY KEY (id);
CREATE INDEX sample_edges_parent ON public.sample_edges USING btree (parent) WHERE (parent IS NOT NULL);
CREATE INDEX sample_entries_expiry ON public.sample_entries USING btree (expires) WHERE (expires IS NOT NULL);
CREATE INDEX sample_jobs_due ON public.sample_jobs USING btree (due, due_place, seq) WHERE (due IS NOT NULL);
CREATE INDEX sample_jobs_expiry ON public.sample_jobs USING btree (expires) WHERE (expires IS NOT NULL);
CREATE UNIQUE INDEX sample_jobs_id ON public.sample_jobs USING btree (id, retired) WITH (fillfactor='40');
CREATE INDEX sample_jobs_order ON public.sample_jobs USING btree (shelf, line, tier, place, seq) WHERE (shelf >= 0);
CREATE INDEX sample_rates_due ON public.sample_rates USING btree (due);
CREATE INDEX sample_schedules_expiry ON public.sample_schedules USING btree (expires) WHERE (expires IS NOT NULL);
CREATE INDEX sample_slots_due ON public.sample_slots USING btree (due) WHERE (due IS NOT NULL);
CREATE INDEX sample_slots_order ON public.sample_slots USING btree (role, gate, place) WHERE (role >= 0);
CREATE INDEX sample_starts_expiry ON public.sample_starts USING btree (expires) WHERE (expires IS NOT NULL);
CREATE INDEX sample_starts_order ON public.sample_starts USING btree (gate, expires);
CREATE INDEX sample_uniques_check ON public.sample_uniques USING btree (check_at);
