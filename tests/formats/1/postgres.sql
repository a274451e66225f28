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
      DELETE FROM sample_jobs WHERE keep = 0 AND worker = who AND state = 3 AND flags = 0 AND run = done_run
        AND seq BETWEEN done[1] AND done[cardinality(done)];
    ELSE
      DELETE FROM sample_jobs WHERE keep = 0 AND seq = ANY(done) AND worker = who AND state = 3 AND flags = 0
      AND run = coalesce(done_run, done_runs[array_position(done, seq)]);
    END IF;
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
INSERT INTO public.sample_edges VALUES (12, 0, NULL, '{"id":"completed","name":"plain","queue":"default","args":"[{\"__type\":\"encrypted\",\"value\":\"v1:k1:omM6qV5tO6BX7HyNu1OAZizVmbE1sk36qGlPGsjCzVtjanB/ptaeSm+0L0hnhVQ9y3crucU=\"}]","priority":0,"state":"completed","attempt":1,"result":"{\"__type\":\"encrypted\",\"value\":\"v1:k1:OyCe2x25JgStE9OJ32VUEfdGwRyW2BqDs0O+/uaVw/z9o39/shx4NLacardYThnRfuWwbPcTEn7eLbT05l6anro0d91fariw1MW71SV5biYY3TgPEAvxwCwk3NKQCLN4hV3uFVXlpg==\"}","worker":"sample:26519:b242c891","pid":26519,"enqueuedAt":1797878599207,"startedAt":1797878599289,"finishedAt":1797878599330}');
INSERT INTO public.sample_edges VALUES (12, 1, 9, NULL);
INSERT INTO public.sample_entries VALUES ('362d0201-8535-4f6d-a917-0c59656892ce', 1797878608207, 'null');
INSERT INTO public.sample_entries VALUES ('343635c1-e46e-4a40-b6a3-1356480e7f0c', 1797878608235, 'null');
INSERT INTO public.sample_entries VALUES ('ba5d379f-2b2f-4ee8-9e0d-d10af7cd1db7', 1797878608243, 'null');
INSERT INTO public.sample_entries VALUES ('d58b7043-9679-473a-acca-8e5bbd84d148', 1797878608248, 'null');
INSERT INTO public.sample_entries VALUES ('6f5487ce-0e30-4899-8d65-704e6159896f', 1797878608254, 'null');
INSERT INTO public.sample_entries VALUES ('cc13b2b9-5f37-4ff3-aee6-2e19aa5b4eab', 1797878608257, 'null');
INSERT INTO public.sample_entries VALUES ('90028268-bfbf-4fa1-a410-07d0359cbbf8', 1797878608259, 'null');
INSERT INTO public.sample_entries VALUES ('39b9d08f-3f2a-40ae-83ca-528583776e03', 1797878608261, 'true');
INSERT INTO public.sample_entries VALUES ('rBtj3N7gPRthVUQ7EePVfYcI1hlLuFN34k5BL_7pjVE', 33333878599330, '["cached",1797878599330,33333878599330]');
INSERT INTO public.sample_entries VALUES ('BIvw-dA7LDoujLnaq3IUaRrBiSDhmj3AZD2NLyiiZjM', 1798483399392, '{"v":1,"queues":[["default",{"completed":3,"failed":1,"retried":1,"cancelled":0,"wait":{"counts":[0,0,0,0,0,4,1,0,0,0,0,0,0,0,0,0,0,0],"sum":437},"run":{"counts":[3,2,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"sum":5.377796000000217}}]],"cache":{"hits":0,"staleHits":0,"misses":0,"loads":0,"errors":0},"hour":[[29964643,3,1,1]],"day":[[1997642,3,1,1]]}');
INSERT INTO public.sample_entries VALUES ('TFK3_AnmZPFu-i0qZio_sD_KO1xjOaSIkSWL_3ryaLg', 33333878604397, '1cf8ea1d5["B0H9Ic1S8hrW0",0,33333878599396,33333878604396,33333878604396,[],true]
v1:k1:IJKZveWW59gGVzErjplZdjkfdKgq+MF2E+mxT+9NTmjjdA7Z/Y0Cy/InKIsNlCd0hfkJfS9Ad26BzfjDblZBapEaM5svs5GiFx+t3gOEoOR/');
INSERT INTO public.sample_entries VALUES ('cfe3c8aa-ec0f-47ce-8558-1e02481b0afa', 1797878608399, 'null');
INSERT INTO public.sample_entries VALUES ('953f43f1-a8cf-49cb-b871-7a79b6d5a8fe', 1797878608404, 'null');
INSERT INTO public.sample_entries VALUES ('3787b100-6d9b-4186-96af-12aebb928ed9', 1797878608411, 'null');
INSERT INTO public.sample_entries VALUES ('94ea7927-6c07-4fa2-8bdc-8073ebad2f2a', 1797878608417, 'null');
INSERT INTO public.sample_entries VALUES ('1861422e-6106-4a80-a367-a65fb76ab1c1', 1797878608421, 'null');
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
INSERT INTO public.sample_jobs VALUES (7, 7, NULL, NULL, NULL, NULL, 7, '', 0, 1797878599261775, 1797878599259334, NULL, 33333878599261, 'cancelled', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797878599259, NULL, 1797878599261, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:OoiOvR28GTYTKlqXyqti2UhMnRpinE3gaTskXY+K2so="}]');
INSERT INTO public.sample_jobs VALUES (6, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797878599289085, 1797878599257106, NULL, NULL, 'parked', 0, 'metered', 'default', 0, 31536000000000, 129, 1, 0, 0, 0, NULL, 1797878599257, NULL, NULL, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:rMfWUwPVdsbrsVHOiD0UYhbbElP+yec0839bFFqFG9F2kVuJcgrVsdcJCZs9BSs="}]');
INSERT INTO public.sample_jobs VALUES (4, 5, 1797878599289084, 26519, 1797878599289, 'sample:26519:b242c891', 5, '', 0, 1797878599330734, 1797878599248098, NULL, 33333878599330, 'cached', 0, 'cached', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1797878599248, NULL, 1797878599330, NULL, '{"unique":{"until":"finished","replace":false,"cache":{"fresh":31536000000000,"stale":0},"key":"cached:ee7ce9b1e0d1533ff7e3e9a38fe0c82f806946afe425b05617d501aa334e9b82"}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:JuOKe4Edq4olDF3oq8e0YMhpFVFHWK8+Yg9yDD3XWA9bjFjk3hcqkgStS8CKGpSYAcidjdmnscrw8kSiot8fJk0hDgTpo+kMCGB9KvIt+1KICDezVaMqSB4zdhqXII7liQ=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:wdFYCdz5ysumm+yil4ypXwucX5hb0SqMoyEkKuV3eI5QurT9jTS3Kvx/ZwnMdCg="}]');
INSERT INTO public.sample_jobs VALUES (5, 5, 1797878599289084, 26519, 1797878599289, 'sample:26519:b242c891', 5, '', 0, 1797878599330735, 1797878599254678, NULL, 33333878599330, 'metered', 0, 'metered', 'default', 0, 31536000000000, 1, 1, 0, 0, 0, NULL, 1797878599254, NULL, 1797878599330, NULL, '{"rate":{"key":"metered:4e33e2c6b9f92ca865579d52fff2a485317d9a24472d143a7cb02be9b9b917af","max":1,"per":31536000000000}}', NULL, NULL, '{"__type":"encrypted","value":"v1:k1:MmAVVipKZFjTIOtejpO+X7OJVTvqJJZYke4ceKld0V7j6qFE+6HzgkwDYubCCCnSg/u2m4jdQ98rMZKHqzdyw1pabqcHNZB1/njxqw9j4Dj2einomqR8M741hMkdyD+Yie8="}', NULL, '[{"__type":"encrypted","value":"v1:k1:x7FVu6GCod8Mm/BmHpk8XbwzujgXl3pQc0f4mCkb+qZqVrMAhTYb8ESYaZLVYJGj"}]');
INSERT INTO public.sample_jobs VALUES (2, 6, 1797878599289084, 26519, 1797878599289, 'sample:26519:b242c891', 6, '', 0, 1797878599330736, 1797878599235504, NULL, NULL, 'failed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797878599235, NULL, 1797878599330, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:Rr78VPOQ8ydkEvw07waEsCQpKK4HG12Bct3HVI/LPJS10Zn4CXL4il++Rww="}]');
INSERT INTO public.sample_jobs VALUES (3, 1, NULL, NULL, NULL, NULL, 1, 'default', 0, 1797878599330737, 1797878599243352, 33333878599330, NULL, 'retrying', 0, 'retried', 'default', 0, 31536000000000, 0, 2, 0, 0, 0, NULL, 1797878599243, 33333878599330, NULL, 'Error', NULL, '{"name":"Error","message":"Out of paper","stack":"Error: Out of paper"}', NULL, NULL, '{"failures":[{"attempt":1,"at":1797878599327,"name":"Error","message":"Out of paper"}]}', '[{"__type":"encrypted","value":"v1:k1:s9OKa4B4iVTJY55o3U3unpcdZgBscinMtpUmUiuBr5xBu8FoZhQtffeRFUI="}]');
INSERT INTO public.sample_jobs VALUES (1, 5, 1797878599289084, 26519, 1797878599289, 'sample:26519:b242c891', 5, '', 0, 1797878599330727, 1797878599207524, NULL, 33333878599330, 'completed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797878599207, NULL, 1797878599330, NULL, NULL, NULL, NULL, '{"__type":"encrypted","value":"v1:k1:OyCe2x25JgStE9OJ32VUEfdGwRyW2BqDs0O+/uaVw/z9o39/shx4NLacardYThnRfuWwbPcTEn7eLbT05l6anro0d91fariw1MW71SV5biYY3TgPEAvxwCwk3NKQCLN4hV3uFVXlpg=="}', NULL, '[{"__type":"encrypted","value":"v1:k1:omM6qV5tO6BX7HyNu1OAZizVmbE1sk36qGlPGsjCzVtjanB/ptaeSm+0L0hnhVQ9y3crucU="}]');
INSERT INTO public.sample_jobs VALUES (8, 1, NULL, NULL, NULL, NULL, 1, 'default', 0, 1797878599399897, 1797878599399897, 32472144000000, NULL, 'delayed', 0, 'plain', 'default', 0, 31536000000000, 0, 1, 0, 0, 0, NULL, 1797878599399, 32472144000000, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:5Jk5Qm0FbGcu6UJkc02Rv3pEjH74euqMUCuOJMcfyGgMLnSD6gMuef0X3PzQ7A=="}]');
INSERT INTO public.sample_jobs VALUES (11, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797878599417881, 1797878599417881, NULL, NULL, 'in-line', 0, 'locked', 'default', 0, 31536000000000, 33, 1, 0, 0, 0, NULL, 1797878599417, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:C2yHrSod5rs20o2QX9J3nwq7WRVQnl3uEXeaQjLVrSJURfCOXU+vrFk25TUN"}]');
INSERT INTO public.sample_jobs VALUES (9, 0, NULL, NULL, NULL, NULL, 0, 'paused', -5, 1797878599404962, 1797878599404962, NULL, NULL, 'waiting', 0, 'unique', 'paused', 5, 31536000000000, 5, 1, 0, 0, 0, 33333878599404, 1797878599404, NULL, NULL, NULL, '{"unique":{"until":"finished","replace":false,"key":"unique:90a4c8b72b8e408a01aaf54bc2c8633de6772c1a4d6099869edb2feb99383809"}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:J/0QeaYoEVzA5yJMHvA9E8rjX5ZXy4ioVvgvk0Dg5GT3DsUvr2rsRsppmrpewcDw"}]');
INSERT INTO public.sample_jobs VALUES (12, 2, NULL, NULL, NULL, NULL, 2, 'default', 0, 1797878599421735, 1797878599421735, NULL, NULL, 'child', 0, 'plain', 'default', 0, 31536000000000, 1, 1, 0, 0, 1, NULL, 1797878599421, NULL, NULL, NULL, '{"parents":{"ids":["completed","waiting"],"runAnyway":false}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:kWNb74tO/0lQc0cDKjaTa6e1n+UnQKtOoo0fxL7ijIaMeujoNzZ1lg/IsGpyYA=="}]');
INSERT INTO public.sample_jobs VALUES (10, 3, 1797878599657881, 26519, 1797878599657, 'sample:26519:735c6fa7', 3, 'default', 0, 1797878599411087, 1797878599411087, NULL, NULL, 'running', 0, 'locked', 'default', 0, 31536000000000, 17, 1, 0, 0, 0, NULL, 1797878599411, NULL, NULL, NULL, '{"lock":{"key":"locked:c08d413a41030a187cc1571b5fd8249995c792dee4c5f54c215fc527478b31a5","limit":1,"wait":true}}', NULL, NULL, NULL, NULL, '[{"__type":"encrypted","value":"v1:k1:7ltNjL2sKLaEgNBYgZPgP7sR3sAGhW+sna5TOhQBVdYdrqgeW+aykDaQPA=="}]');
INSERT INTO public.sample_lanes VALUES ('sample:26519:735c6fa7', -1, 26519, 0, NULL);
INSERT INTO public.sample_lanes VALUES ('sample:26519:735c6fa7', 0, 26519, 1, '{"hauls":[{"run":1797878599657881,"seqs":[10]}],"remarks":[]}');
INSERT INTO public.sample_meta VALUES ('place', 0);
INSERT INTO public.sample_meta VALUES ('format', 1);
INSERT INTO public.sample_queues VALUES ('default', 4, 1, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 1, -5, 0, 1, 5, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 2, 1, 1, 0, -5, 0, 1, 4, 1);
INSERT INTO public.sample_queues VALUES ('default', 3, 1, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('paused', 4, 1, 0, 0, 0, 1, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('paused', -1, 0, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 5, 2, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 6, 1, 0, 1, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 7, 1, 0, 1, 0, 0, 0, 0, 0);
INSERT INTO public.sample_queues VALUES ('default', 0, -2, 0, 0, 1, 0, 0, 0, 0);
INSERT INTO public.sample_rates VALUES ('S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33333878599289, 1, 31536000000000);
INSERT INTO public.sample_slots VALUES (6, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 2, 1797878599257106, NULL);
INSERT INTO public.sample_slots VALUES (10, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 0, 1797878599411088, NULL);
INSERT INTO public.sample_slots VALUES (11, 'r2RFZF-mIS7V7bf3_Ob-zQzIKwfU0JAmXA0en3FV8BM', 1, 1797878599417882, NULL);
INSERT INTO public.sample_starts VALUES (1, 'S9folPFUrqB3E9IgnTHB8f0r0hx3KQtJ9GrQ_nmLFrg', 33333878599289);
INSERT INTO public.sample_uniques VALUES ('lgWMC9ytqUlIFbPdv7hN-6-xQ8LbcNUtR06M3FzZJ4k', 'cached', 1797878599248099, 1797878600248);
INSERT INTO public.sample_uniques VALUES ('LYpj4VrVuexc8EmeEZjvWtMd00XLkyMV3XhzRz2sHOI', 'waiting', 1797878599404963, 1797878600404);
INSERT INTO public.sample_workers VALUES ('sample:26519:735c6fa7', 1000, 1797878599429, 1797878599765, 'running', '{"id":"sample:26519:735c6fa7","host":"sample","pid":26519,"queues":["*"],"concurrency":10,"lease":1000}', '{}');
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
