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
CREATE FUNCTION public.sample_jobs_express1(who text, which integer, nth bigint, clear_turn bigint, own_shard bigint, last_place bigint, done bigint[], done_run bigint, done_runs bigint[], in_order boolean, done_queues text[], done_sizes bigint[], results text[], any_untracked boolean, served text[], most integer, mark_queue text, mark_tier integer, mark_place bigint, mark_jumps bigint) RETURNS text
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  micros bigint := extract(epoch FROM clock_timestamp()) * 1000000;
  millis bigint := micros / 1000;
  stamp bigint := greatest(micros, last_place);
  ended integer := 0; changed integer; astray integer; left_over bigint[];
  names text[] := '{}'; sizes integer[] := '{}'; hauls text[] := '{}';
  headings json[] := '{}'; claims text;
  latest record; backlog record; ready record; marked boolean; unshelved boolean;
BEGIN
  SELECT pid, turn, reply INTO latest FROM sample_lanes WHERE worker = who AND lane = which FOR UPDATE;
  IF NOT FOUND OR latest.turn >= nth THEN RETURN NULL; END IF;
  IF any_untracked AND done <> '{}' THEN
    DELETE FROM sample_jobs WHERE keep = 0 AND seq = ANY(done) AND worker = who AND state = 3 AND flags = 0
      AND run = coalesce(done_run, done_runs[array_position(done, seq)]);
    GET DIAGNOSTICS ended = ROW_COUNT;
  END IF;
  IF ended < cardinality(done) THEN
    UPDATE sample_jobs SET state = 5, shelf = 5, line = '', tier = 0,
      place = stamp + CASE WHEN in_order THEN 1 ELSE array_position(done, seq) END,
      expires = millis + keep, finished_at = millis,
      result = results[array_position(done, seq)], error = NULL, error_name = NULL
      WHERE keep > 0 AND seq = ANY(done) AND worker = who AND state = 3 AND flags = 0
      AND run = coalesce(done_run, done_runs[array_position(done, seq)]);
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
    state integer NOT NULL,
    run bigint,
    pid bigint,
    started_at bigint,
    worker text,
    shelf integer NOT NULL,
    line text NOT NULL COLLATE pg_catalog."C",
    tier integer NOT NULL,
    place bigint NOT NULL,
    arrival bigint NOT NULL,
    due bigint,
    expires bigint,
    id text NOT NULL COLLATE pg_catalog."C",
    retired bigint DEFAULT 0 NOT NULL,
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
INSERT INTO public.sample_edges VALUES (12, 0, NULL, '{"id":"completed","name":"plain","queue":"default","args":"[{\"__type\":\"encrypted\",\"value\":\"v1:k1:tJApd7jZ8IFOXvy61zvi4ntDv2jhoBxWB72Hc/ntlALdO7KyuUcjkQpFMGQ/RvFsTWkSIOg=\"}]","priority":0,"state":"completed","attempt":1,"result":"{\"__type\":\"encrypted\",\"value\":\"v1:k1:RyPM/qo5tmqeSyvt86MLmeBFzGDjnxepPhKWnkQxyp5N+A3A5Imj0NThdKUHlqg5YI67sTBAhc05VSZ8vJMfofOZXBFXjeWfTkx/SmOwUvrVf73D3/3Ok0h+HJTSQXZnmbE3LupuEA==\"}","worker":"sample:7158:09f857bf","pid":7158,"enqueuedAt":1797842719205,"startedAt":1797842719284,"finishedAt":1797842719318}');
INSERT INTO public.sample_edges VALUES (12, 1, 9, NULL);
INSERT INTO public.sample_entries VALUES ('ae3df9bd-2778-468b-b2fa-21422ea92535', 1797842728205, 'null');
INSERT INTO public.sample_entries VALUES ('7a817d41-df1e-4508-a742-b4550b6b2bd0', 1797842728235, 'null');
INSERT INTO public.sample_entries VALUES ('8a136693-5a76-4f2b-9c89-0a1505564ceb', 1797842728244, 'null');
INSERT INTO public.sample_entries VALUES ('d3b2d31e-45d8-4f22-a0cd-a5646a8be322', 1797842728248, 'null');
INSERT INTO public.sample_entries VALUES ('872d5690-bc79-4f60-9ae7-9690e21170e7', 1797842728255, 'null');
INSERT INTO public.sample_entries VALUES ('6cf811d2-f9c6-471d-8f3d-b16c7d18da42', 1797842728257, 'null');
INSERT INTO public.sample_entries VALUES ('4094bdd6-b408-45a7-ae31-9de0bf5b4947', 1797842728259, 'null');
INSERT INTO public.sample_entries VALUES ('d8830b79-12b1-431d-83c4-6280030774b3', 1797842728261, 'true');
INSERT INTO public.sample_entries VALUES ('rBtj3N7gPRthVUQ7EePVfYcI1hlLuFN34k5BL_7pjVE', 33333842719318, '["cached",1797842719318,33333842719318]');
INSERT INTO public.sample_entries VALUES ('BIvw-dA7LDoujLnaq3IUaRrBiSDhmj3AZD2NLyiiZjM', 1798447519377, '{"v":1,"queues":[["default",{"completed":3,"failed":1,"retried":1,"cancelled":0,"wait":{"counts":[0,0,0,0,0,4,1,0,0,0,0,0,0,0,0,0,0,0],"sum":380},"run":{"counts":[3,2,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"sum":3.5368210000000317}}]],"cache":{"hits":0,"staleHits":0,"misses":0,"loads":0,"errors":0},"hour":[[29964045,3,1,1]],"day":[[1997603,3,1,1]]}');
INSERT INTO public.sample_entries VALUES ('TFK3_AnmZPFu-i0qZio_sD_KO1xjOaSIkSWL_3ryaLg', 33333842724405, '1b3bcb7e9["pk-eLwx5L2Hf0",0,33333842719404,33333842724404,33333842724404,[],true]
v1:k1:xUKipTxNfpLBIdYJwu0OW2BEKw4NxwkC9aV/LmWZTWPLwC7Re5xL5gDIlf5PDc1SsQnxqUtYAoUZg68Kj8ncCgLe4zwFMIw5juNuUaapc/xX');
INSERT INTO public.sample_entries VALUES ('2a8f4420-80ae-4546-88b8-d09ac0b66c29', 1797842728408, 'null');
INSERT INTO public.sample_entries VALUES ('45e6ecc3-32d3-4470-aee3-1074a18afd58', 1797842728414, 'null');
INSERT INTO public.sample_entries VALUES ('fa9eb8bd-0dbb-44de-8c51-57231dac7170', 1797842728419, 'null');
INSERT INTO public.sample_entries VALUES ('39f83988-06e9-4b8f-a6f7-d0d27e5264e4', 1797842728426, 'null');
INSERT INTO public.sample_entries VALUES ('0402b29c-48fb-4f2c-958a-f9cc9cf54e85', 1797842728430, 'null');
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
INSERT INTO public.sample_jobs VALUES (7, 7, NULL, NULL, NULL, NULL, 7, '', 0, 1797842719261729, 1797842719259498, NULL, 33333842719261, 'cancelled', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797842719259, NULL, 1797842719261, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:2p1sj62WwW/dewljrsWHlRVdnS60tDDd9WfnODRlI7U="}]');
INSERT INTO public.sample_jobs VALUES (6, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797842719300901, 1797842719257503, NULL, NULL, 'parked', 0, 'metered', 'default', 0, 31536000000000, 129, 1, 0, 0, 0, NULL, 1797842719257, NULL, NULL, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:FykqYuU53hPiWsKz6qoxXEATuJGGDyiCY2eBZlk374tKr2c2uIupFknkrnKkTsI="}]');
INSERT INTO public.sample_jobs VALUES (4, 5, 1797842719300900, 7158, 1797842719284, 'sample:7158:09f857bf', 5, '', 0, 1797842719318345, 1797842719248924, NULL, 33333842719318, 'cached', 0, 'cached', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1797842719248, NULL, 1797842719318, NULL, '{"unique":{"until":"finished","replace":false,"cache":{"fresh":31536000000000,"stale":0},"key":"cached:ee7ce9b1e0d1533ff7e3e9a38fe0c82f806946afe425b05617d501aa334e9b82"}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:5+cxEOyQDauQNtzo0u/CTESu9n4dlplqvCKw+2hlkIUHwrOH7kVsEouxLqMViSt+TKPsCmCt1BUgd3sMleHO0HM9sOfy61QTQwwfYYgOBH2zO4iAviqsVzHs1OrqNSu1Ww=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:4ZMqrrnU+AoDZYZXRkmXN5RfY8F9KHa/J08Ablx/QXy1B7vSlGFoawujdrS6fJA="}]');
INSERT INTO public.sample_jobs VALUES (5, 5, 1797842719300900, 7158, 1797842719284, 'sample:7158:09f857bf', 5, '', 0, 1797842719318346, 1797842719255291, NULL, 33333842719318, 'metered', 0, 'metered', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1797842719255, NULL, 1797842719318, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:45VPsa3sV70cmh8JGXKgaeh6cRMGTIr0Wp/TBf43dz3W3nKQ6x7m4NkjsOsFsMPWygNrZDfE+8M5Ya9BCMwUu6zE6pa4Yn1ECfREfJgYcvlzruHpFqr9voOltOPEqjzL2oM="}', NULL, '[{"__type":"encrypted","value":"v1:k1:wvCyVrKhbiXE5H9P7XddcuJeyFyTmgakBeW03iB2eqXvMA333Qg8VcWsUgFU9+Y5"}]');
INSERT INTO public.sample_jobs VALUES (2, 6, 1797842719300900, 7158, 1797842719284, 'sample:7158:09f857bf', 6, '', 0, 1797842719318347, 1797842719235812, NULL, NULL, 'failed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797842719235, NULL, 1797842719318, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:7eypQ0a9fMdtNSf9tL99R5ZYjQg49PYLL6RMn66auu0itobWlzoaKqIydSE="}]');
INSERT INTO public.sample_jobs VALUES (3, 1, NULL, NULL, NULL, NULL, 1, 'default', 0, 1797842719318348, 1797842719244114, 33333842719318, NULL, 'retrying', 0, 'retried', 'default', 0, 31536000000000, 0, 2, 0, 0, 0, NULL, 1797842719244, 33333842719318, NULL, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, '{"failures":[{"attempt":1,"at":1797842719315,"name":"Error","message":"Out of paper"}]}', '[{"__type":"encrypted","value":"v1:k1:fdRmoQ1ScooLjZvqvNMeDPuk2TrdtGYUOJGwUVGCZXnatXO/8QhDkBY8C0c="}]');
INSERT INTO public.sample_jobs VALUES (1, 5, 1797842719300900, 7158, 1797842719284, 'sample:7158:09f857bf', 5, '', 0, 1797842719318338, 1797842719205598, NULL, 33333842719318, 'completed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797842719205, NULL, 1797842719318, NULL, NULL, NULL, NULL, '{"__type":"encrypted","value":"v1:k1:RyPM/qo5tmqeSyvt86MLmeBFzGDjnxepPhKWnkQxyp5N+A3A5Imj0NThdKUHlqg5YI67sTBAhc05VSZ8vJMfofOZXBFXjeWfTkx/SmOwUvrVf73D3/3Ok0h+HJTSQXZnmbE3LupuEA=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:tJApd7jZ8IFOXvy61zvi4ntDv2jhoBxWB72Hc/ntlALdO7KyuUcjkQpFMGQ/RvFsTWkSIOg="}]');
INSERT INTO public.sample_jobs VALUES (8, 1, NULL, NULL, NULL, NULL, 1, 'default', 0, 1797842719408741, 1797842719408741, 32472144000000, NULL, 'delayed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797842719408, 32472144000000, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:NODfhCkQHFiJGBoumHFPjpqchhb1sP44gF96YJSlgt2hc7+g1g5G71RtGRr61Q=="}]');
INSERT INTO public.sample_jobs VALUES (11, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797842719426672, 1797842719426672, NULL, NULL, 'in-line', 0, 'locked', 'default', 0, 31536000000000, 33, 1, 0, 0, 0, NULL, 1797842719426, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:CPtlF0PLMXjM/8tbBmeyVDQwX8gy0CAg9HOjb7x97/vyJalLDefI/N65qStv"}]');
INSERT INTO public.sample_jobs VALUES (9, 0, NULL, NULL, NULL, NULL, 0, 'paused', -5, 1797842719414567, 1797842719414567, NULL, NULL, 'waiting', 0, 'unique', 'paused', 5, 31536000000000, 5, 1, 0, 0, 0, 33333842719414, 1797842719414, NULL, NULL, NULL, '{"unique":{"until":"finished","replace":false,"key":"unique:90a4c8b72b8e408a01aaf54bc2c8633de6772c1a4d6099869edb2feb99383809"}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:B7Sql2I3ADuClrjViOzT0o2CoBhatKqVVvpxfOlHvXcEAD0o4WsjjCtNGRA50KGO"}]');
INSERT INTO public.sample_jobs VALUES (12, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797842719430380, 1797842719430380, NULL, NULL, 'child', 0, 'plain', 'default', 0, 31536000000000, 1, 1, 0, 0, 1, NULL, 1797842719430, NULL, NULL, NULL, '{"parents":{"ids":["completed","waiting"],"runAnyway":false}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:p3hhRAq76aT0nDUnBtSR/peQdJkqjrfekLsgj+W3ToGJL+c4nz/O9OLQoFMJMw=="}]');
INSERT INTO public.sample_jobs VALUES (10, 3, 1797842719635731, 7158, 1797842719635, 'sample:7158:b34c2c0c', 3, 'default', 0, 1797842719419960, 1797842719419960, NULL, NULL, 'running', 0, 'locked', 'default', 0, 31536000000000, 17, 1, 0, 0, 0, NULL, 1797842719419, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:zHPENplgVAs7BNZmud0StPxaszgPKX6i8J6jsfnTYWaDlmpxLyn3oGbJ8w=="}]');
INSERT INTO public.sample_lanes VALUES ('sample:7158:b34c2c0c', -1, 7158, 0, NULL);
INSERT INTO public.sample_lanes VALUES ('sample:7158:b34c2c0c', 0, 7158, 1, '{"hauls":[{"run":1797842719635731,"seqs":[10]}],"remarks":[]}');
INSERT INTO public.sample_meta VALUES ('place', 0);
INSERT INTO public.sample_meta VALUES ('format', 1);
INSERT INTO public.sample_queues VALUES ('default', 3, 1, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 0, -5, 0, 1, 5, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 1, 1, 1, 0, -5, 0, 1, 4, 1);
INSERT INTO public.sample_queues VALUES ('default', 2, 1, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('paused', 3, 1, 0, 0, 0, 1, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('paused', -1, 0, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 4, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 5, 1, 0, 1, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 6, 1, 0, 1, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 7, -2, 0, 0, 1, 0, 0, 0, 0);
INSERT INTO public.sample_rates VALUES ('S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33333842719284, 1, 31536000000000);
INSERT INTO public.sample_slots VALUES (6, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 2, 1797842719257503, NULL);
INSERT INTO public.sample_slots VALUES (10, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 0, 1797842719419961, NULL);
INSERT INTO public.sample_slots VALUES (11, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 1, 1797842719426673, NULL);
INSERT INTO public.sample_starts VALUES (1, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33333842719284);
INSERT INTO public.sample_uniques VALUES ('lgWMC9ytqUlIFbPdv7hN-6-xQ8LbcNUtR06M3FzZJ4k', 'cached', 1797842719248925, 1797842720248);
INSERT INTO public.sample_uniques VALUES ('LYpj4VrVuexc8EmeEZjvWtMd00XLkyMV3XhzRz2sHOI', 'waiting', 1797842719414568, 1797842720414);
INSERT INTO public.sample_workers VALUES ('sample:7158:b34c2c0c', 1000, 1797842719438, 1797842719774, 'running', '{"id":"sample:7158:b34c2c0c","host":"sample","pid":7158,"queues":["*"],"concurrency":10,"lease":1000}', '{}');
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
    ADD CONSTRAINT sample_jobs_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.sample_lanes
    ADD CONSTRAINT sample_lanes_pkey PRIMARY KEY (worker, lane);
ALTER TABLE ONLY public.sample_meta
    ADD CONSTRAINT sample_meta_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sample_notices
    ADD CONSTRAINT sample_notices_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.sample_queues
    ADD CONSTRAINT sample_queues_pkey PRIMARY KEY (shard, name);
ALTER TABLE ONLY public.sample_rates
    ADD CONSTRAINT sample_rates_pkey PRIMARY KEY (gate);
ALTER TABLE ONLY public.sample_schedules
    ADD CONSTRAINT sample_schedules_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.sample_slots
    ADD CONSTRAINT sample_slots_pkey PRIMARY KEY (job, gate);
ALTER TABLE ONLY public.sample_starts
    ADD CONSTRAINT sample_starts_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.sample_uniques
    ADD CONSTRAINT sample_uniques_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.sample_workers
    ADD CONSTRAINT sample_workers_pkey PRIMARY KEY (id);
CREATE INDEX sample_edges_parent ON public.sample_edges USING btree (parent) WHERE (parent IS NOT NULL);
CREATE INDEX sample_entries_expiry ON public.sample_entries USING btree (expires) WHERE (expires IS NOT NULL);
CREATE INDEX sample_jobs_due ON public.sample_jobs USING btree (due, place, seq) WHERE (due IS NOT NULL);
CREATE INDEX sample_jobs_expiry ON public.sample_jobs USING btree (expires) WHERE (expires IS NOT NULL);
CREATE UNIQUE INDEX sample_jobs_id ON public.sample_jobs USING btree (id, retired);
CREATE INDEX sample_jobs_order ON public.sample_jobs USING btree (shelf, line, tier, place, seq) WHERE (shelf >= 0);
CREATE INDEX sample_rates_due ON public.sample_rates USING btree (due);
CREATE INDEX sample_schedules_expiry ON public.sample_schedules USING btree (expires) WHERE (expires IS NOT NULL);
CREATE INDEX sample_slots_due ON public.sample_slots USING btree (due) WHERE (due IS NOT NULL);
CREATE INDEX sample_slots_order ON public.sample_slots USING btree (role, gate, place) WHERE (role >= 0);
CREATE INDEX sample_starts_expiry ON public.sample_starts USING btree (expires) WHERE (expires IS NOT NULL);
CREATE INDEX sample_starts_order ON public.sample_starts USING btree (gate, expires);
CREATE INDEX sample_uniques_check ON public.sample_uniques USING btree (check_at);
