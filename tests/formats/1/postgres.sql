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
  IF NOT FOUND OR latest.turn <> nth - 1 THEN RETURN NULL; END IF;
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
INSERT INTO public.sample_edges VALUES (12, 0, NULL, '{"id":"completed","name":"plain","queue":"default","args":"[{\"__type\":\"encrypted\",\"value\":\"v1:k1:xC4Ruu5R/JUnSo8CTLMb7IQdaq0YsrqfqzCaZneEbdYBSuCKjfhVhOSmp06iyJje3k7adJY=\"}]","priority":0,"state":"completed","attempt":1,"result":"{\"__type\":\"encrypted\",\"value\":\"v1:k1:Fu+xtdrGUwzHWjHXy6SAFwrgIyW8podnmVbPjQQrwCOvm0UyxTxcrEbtUqSK/zX+elEPkVARghwF7gsnQOTcGOHgHoF2o6u4BP/zGTf5cB+fCFKlIbJEFWe7sh1jSJzfG0yu7m0g7w==\"}","worker":"sample:403:4a6ecf80","pid":403,"enqueuedAt":1797844665026,"startedAt":1797844665101,"finishedAt":1797844665150}');
INSERT INTO public.sample_edges VALUES (12, 1, 9, NULL);
INSERT INTO public.sample_entries VALUES ('53a20ac2-58ff-4689-84b4-e172fed42d4e', 1797844674026, 'null');
INSERT INTO public.sample_entries VALUES ('eb94c6cb-548c-471e-b90d-55bfa4c27ae8', 1797844674051, 'null');
INSERT INTO public.sample_entries VALUES ('37f0e960-7911-4076-9e71-2ff68d4b1d29', 1797844674058, 'null');
INSERT INTO public.sample_entries VALUES ('3952736d-2559-4bf4-99b3-d7b6a8cf6a07', 1797844674063, 'null');
INSERT INTO public.sample_entries VALUES ('d1787cc5-cee8-4c2b-b835-d09fc0c65c48', 1797844674069, 'null');
INSERT INTO public.sample_entries VALUES ('6c211790-f12c-49da-a1cc-d9b584aa6155', 1797844674072, 'null');
INSERT INTO public.sample_entries VALUES ('7256be65-8d2a-4d53-8ffd-9b5db5222e9f', 1797844674073, 'null');
INSERT INTO public.sample_entries VALUES ('16a6d8a5-2c29-4573-acb4-a2ff16ffcc4f', 1797844674076, 'true');
INSERT INTO public.sample_entries VALUES ('rBtj3N7gPRthVUQ7EePVfYcI1hlLuFN34k5BL_7pjVE', 33333844665150, '["cached",1797844665150,33333844665150]');
INSERT INTO public.sample_entries VALUES ('BIvw-dA7LDoujLnaq3IUaRrBiSDhmj3AZD2NLyiiZjM', 1798449465173, '{"v":1,"queues":[["default",{"completed":3,"failed":1,"retried":1,"cancelled":0,"wait":{"counts":[0,0,0,0,0,4,1,0,0,0,0,0,0,0,0,0,0,0],"sum":458},"run":{"counts":[3,2,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"sum":4.015176999999994}}]],"cache":{"hits":0,"staleHits":0,"misses":0,"loads":0,"errors":0},"hour":[[29964077,3,1,1]],"day":[[1997605,3,1,1]]}');
INSERT INTO public.sample_entries VALUES ('TFK3_AnmZPFu-i0qZio_sD_KO1xjOaSIkSWL_3ryaLg', 33333844670193, '1396b9b06["1bfZm0X1WCcA0",0,33333844665192,33333844670192,33333844670192,[],true]
v1:k1:HwAKwBbbrQbDWJ0Un9Rg+PTry3WZZ6K+lMClN+ymDz/g0/fizq5XloEGGbcAlccp1qICm2UWY6dRlwaq4h7QU8PCtNKRlH1xRaAmAidxara8');
INSERT INTO public.sample_entries VALUES ('266f4bd5-c8a2-476f-be60-0e53c8130c7e', 1797844674196, 'null');
INSERT INTO public.sample_entries VALUES ('2119317c-c027-4b15-9173-f6a306864401', 1797844674199, 'null');
INSERT INTO public.sample_entries VALUES ('56715bda-567d-4a4b-9050-4275f961ae87', 1797844674204, 'null');
INSERT INTO public.sample_entries VALUES ('517ce5ab-a677-4443-af9c-491628cc657b', 1797844674209, 'null');
INSERT INTO public.sample_entries VALUES ('c7879c91-9570-44d4-8980-5682ae5181b0', 1797844674213, 'null');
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
INSERT INTO public.sample_jobs VALUES (7, 7, NULL, NULL, NULL, NULL, 7, '', 0, 1797844665076166, 1797844665073835, NULL, 33333844665076, 'cancelled', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797844665073, NULL, 1797844665076, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:yV6/T5G7Nrww+jSZNet/Ca9e7j2t5bzZOBlBFYZexgs="}]');
INSERT INTO public.sample_jobs VALUES (6, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797844665101403, 1797844665072054, NULL, NULL, 'parked', 0, 'metered', 'default', 0, 31536000000000, 129, 1, 0, 0, 0, NULL, 1797844665072, NULL, NULL, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:5bQRHTV1CVbfc02gABjzAeIW5QSMBHLhwI3Q+QZPJ5ONxlnhvXaCjU1Szccucqw="}]');
INSERT INTO public.sample_jobs VALUES (4, 5, 1797844665101402, 403, 1797844665101, 'sample:403:4a6ecf80', 5, '', 0, 1797844665150493, 1797844665063932, NULL, 33333844665150, 'cached', 0, 'cached', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1797844665063, NULL, 1797844665150, NULL, '{"unique":{"until":"finished","replace":false,"cache":{"fresh":31536000000000,"stale":0},"key":"cached:ee7ce9b1e0d1533ff7e3e9a38fe0c82f806946afe425b05617d501aa334e9b82"}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:1s7FmnnAQf/2YWffMg4XlUGo+NUloitO3YNqJ5K8QZnolxse11VCbzhpkUU6LJmbGuuOGvfQ9fe91xZZrXh5ha/VNjRv6BSVHxnDFSb8MmBNHrfzWSneKMT6KHgLxNi5bQ=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:+F3TJYa5yOIIeAc7jRcvu0V4VBa4cgY6JS51X4TWwE+7XFrdsxTqCRK0yI+dbx4="}]');
INSERT INTO public.sample_jobs VALUES (5, 5, 1797844665101402, 403, 1797844665101, 'sample:403:4a6ecf80', 5, '', 0, 1797844665150494, 1797844665069913, NULL, 33333844665150, 'metered', 0, 'metered', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1797844665069, NULL, 1797844665150, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:xMC9QGDWwW82GoOAHN7PVGYQw9vQyRjrNCe1HbGpbv3ImV+5s1zV0WAltp7JWh/TE/2uL59B6d/DA2vU39EOKtQ3CfwVPhGr4MZEhEiUbV7jvv1CMcnXT0ohL1WkkuPr9lo="}', NULL, '[{"__type":"encrypted","value":"v1:k1:WsRPXbF1vBbFsrpkQdHWcYSnePEmU3VjKVU9m+nlHW8IPGOS6Hql+P3OfAvKpCRn"}]');
INSERT INTO public.sample_jobs VALUES (2, 6, 1797844665101402, 403, 1797844665101, 'sample:403:4a6ecf80', 6, '', 0, 1797844665150495, 1797844665051469, NULL, NULL, 'failed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797844665051, NULL, 1797844665150, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:SavbcwAVMhE+uqEamzp+25+MxKwAjnLFfwu/V3fDb4G99rx+pfNmwAiCWkw="}]');
INSERT INTO public.sample_jobs VALUES (3, 1, NULL, NULL, NULL, NULL, 1, 'default', 0, 1797844665150496, 1797844665058388, 33333844665150, NULL, 'retrying', 0, 'retried', 'default', 0, 31536000000000, 0, 2, 0, 0, 0, NULL, 1797844665058, 33333844665150, NULL, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, '{"failures":[{"attempt":1,"at":1797844665146,"name":"Error","message":"Out of paper"}]}', '[{"__type":"encrypted","value":"v1:k1:St7CRzWxCybRcEYtG28LQsX151XZyaxdFeKfe09/eV+hMMSEe+U/lPWfjps="}]');
INSERT INTO public.sample_jobs VALUES (1, 5, 1797844665101402, 403, 1797844665101, 'sample:403:4a6ecf80', 5, '', 0, 1797844665150486, 1797844665026376, NULL, 33333844665150, 'completed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797844665026, NULL, 1797844665150, NULL, NULL, NULL, NULL, '{"__type":"encrypted","value":"v1:k1:Fu+xtdrGUwzHWjHXy6SAFwrgIyW8podnmVbPjQQrwCOvm0UyxTxcrEbtUqSK/zX+elEPkVARghwF7gsnQOTcGOHgHoF2o6u4BP/zGTf5cB+fCFKlIbJEFWe7sh1jSJzfG0yu7m0g7w=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:xC4Ruu5R/JUnSo8CTLMb7IQdaq0YsrqfqzCaZneEbdYBSuCKjfhVhOSmp06iyJje3k7adJY="}]');
INSERT INTO public.sample_jobs VALUES (8, 1, NULL, NULL, NULL, NULL, 1, 'default', 0, 1797844665196072, 1797844665196072, 32472144000000, NULL, 'delayed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797844665196, 32472144000000, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:TrC7HjXobNGQR1jz6mYx+HXCDVsfINToD9pN35Jb9kDNaHS1XYYr7IiQsUDVSQ=="}]');
INSERT INTO public.sample_jobs VALUES (11, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797844665209955, 1797844665209955, NULL, NULL, 'in-line', 0, 'locked', 'default', 0, 31536000000000, 33, 1, 0, 0, 0, NULL, 1797844665209, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:zeH6ki3KqSuiNhhRl51d6ckDVnDC6Wd2iO49JGv0H98RKkkWtqFHTnSTc9uu"}]');
INSERT INTO public.sample_jobs VALUES (9, 0, NULL, NULL, NULL, NULL, 0, 'paused', -5, 1797844665199841, 1797844665199841, NULL, NULL, 'waiting', 0, 'unique', 'paused', 5, 31536000000000, 5, 1, 0, 0, 0, 33333844665199, 1797844665199, NULL, NULL, NULL, '{"unique":{"until":"finished","replace":false,"key":"unique:90a4c8b72b8e408a01aaf54bc2c8633de6772c1a4d6099869edb2feb99383809"}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:QiLxWxogIKg2RXARYOWY9phugXU+zz0oXnl+z8iKY1971DI4qWfP18mj9pKRYhN+"}]');
INSERT INTO public.sample_jobs VALUES (12, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797844665213197, 1797844665213197, NULL, NULL, 'child', 0, 'plain', 'default', 0, 31536000000000, 1, 1, 0, 0, 1, NULL, 1797844665213, NULL, NULL, NULL, '{"parents":{"ids":["completed","waiting"],"runAnyway":false}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:3K0qbGJGaui7/lNpMBXA8yh3H2jDgCPHjoMtk+GsFrlv3iWNtSr0V3uoiIpOyw=="}]');
INSERT INTO public.sample_jobs VALUES (10, 3, 1797844665406003, 403, 1797844665406, 'sample:403:cc77296e', 3, 'default', 0, 1797844665204674, 1797844665204674, NULL, NULL, 'running', 0, 'locked', 'default', 0, 31536000000000, 17, 1, 0, 0, 0, NULL, 1797844665204, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:w1hFx4Ll0xeexYhhUzemkLAoMtpEpH8MK5LyzNtitwdt+GcOReU7ooKnlg=="}]');
INSERT INTO public.sample_lanes VALUES ('sample:403:cc77296e', -1, 403, 0, NULL);
INSERT INTO public.sample_lanes VALUES ('sample:403:cc77296e', 0, 403, 1, '{"hauls":[{"run":1797844665406003,"seqs":[10]}],"remarks":[]}');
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
INSERT INTO public.sample_rates VALUES ('S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33333844665101, 1, 31536000000000);
INSERT INTO public.sample_slots VALUES (6, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 2, 1797844665072054, NULL);
INSERT INTO public.sample_slots VALUES (10, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 0, 1797844665204675, NULL);
INSERT INTO public.sample_slots VALUES (11, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 1, 1797844665209956, NULL);
INSERT INTO public.sample_starts VALUES (1, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33333844665101);
INSERT INTO public.sample_uniques VALUES ('lgWMC9ytqUlIFbPdv7hN-6-xQ8LbcNUtR06M3FzZJ4k', 'cached', 1797844665063933, 1797844666063);
INSERT INTO public.sample_uniques VALUES ('LYpj4VrVuexc8EmeEZjvWtMd00XLkyMV3XhzRz2sHOI', 'waiting', 1797844665199842, 1797844666199);
INSERT INTO public.sample_workers VALUES ('sample:403:cc77296e', 1000, 1797844665221, 1797844665558, 'running', '{"id":"sample:403:cc77296e","host":"sample","pid":403,"queues":["*"],"concurrency":10,"lease":1000}', '{}');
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
