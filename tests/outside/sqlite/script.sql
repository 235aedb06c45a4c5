-- Something of each part of SQLite. Nothing here depends on the time or on chance.
PRAGMA journal_mode = WAL;
PRAGMA foreign_keys = ON;
CREATE TABLE team(id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE COLLATE NOCASE) STRICT;
CREATE TABLE player(id INTEGER PRIMARY KEY, team REFERENCES team ON DELETE CASCADE, name TEXT,
    score REAL CHECK (score >= 0), data BLOB, rounded AS (round(score, 1)) STORED);
CREATE TABLE log(what, at DEFAULT 'now') ;
CREATE TABLE pair(a, b, c, PRIMARY KEY (a, b DESC)) WITHOUT ROWID;
CREATE INDEX by_score ON player(score DESC, name) WHERE score > 10;
CREATE INDEX by_length ON player(length(name), team);
CREATE TRIGGER note AFTER DELETE ON player WHEN old.id % 500 = 0
    BEGIN INSERT INTO log(what) VALUES (old.name); END;
CREATE VIEW best AS SELECT team, max(score) AS score, count(*) AS size FROM player GROUP BY team;

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20)
    INSERT INTO team(name) SELECT printf('Team %c%03d', char(64 + i), i * i) FROM n;
WITH RECURSIVE n(i, x) AS (SELECT 1, 7 UNION ALL SELECT i + 1, (x * 48271) % 2147483647 FROM n WHERE i < 20000)
    INSERT INTO player SELECT i, x % 20 + 1, hex(x) || substr('äöü€xyz', x % 7), x / 1234567.0, zeroblob(x % 300) FROM n;
INSERT INTO pair SELECT team, id % 97, name FROM player WHERE true ON CONFLICT DO UPDATE SET c = max(c, excluded.c);
ANALYZE;

SELECT t.name, b.score, b.size FROM team t LEFT JOIN best b ON b.team = t.id ORDER BY 2 DESC;
SELECT count(*), sum(score), total(id), avg(length(data)), min(name), max(rounded) FROM player;
SELECT a, group_concat(b, '-' ORDER BY b) FILTER (WHERE b < 9), count(DISTINCT c) FROM pair GROUP BY a HAVING a % 3;
SELECT id, rank() OVER w, lag(score) OVER w, sum(score) OVER (w ROWS 3 PRECEDING), ntile(7) OVER w,
    percent_rank() OVER w FROM player WHERE id < 60 WINDOW w AS (PARTITION BY team % 3 ORDER BY score);
SELECT team FROM player WHERE score < 2 INTERSECT SELECT a FROM pair EXCEPT SELECT 3 UNION SELECT NULL;
SELECT p.id, q.id FROM player p FULL JOIN player q ON q.id = p.id * 4000 AND q.id > 0 WHERE p.id < 8 ORDER BY 1;
SELECT name FROM player WHERE name LIKE '%3939%€%' AND name GLOB '3[1-3]*' AND EXISTS
    (SELECT 1 FROM pair WHERE (a, b) = (team, id % 97)) ORDER BY name COLLATE RTRIM LIMIT 15 OFFSET 2;
EXPLAIN QUERY PLAN SELECT * FROM player JOIN team ON team.id = team WHERE score BETWEEN 11 AND 12 OR player.id IN (1, 2);
EXPLAIN SELECT name, count(*) FROM player WHERE length(name) = 20 GROUP BY 1;

SELECT 9223372036854775807 + 1, -9223372036854775808 / -1, 7 % -3, 1 << 63, ~5 >> 1, 1 / 0, 5 / 2.0, 0x7fff;
SELECT 1e308 * 10, 4.9e-324, 0.1 + 0.2, CAST(1e19 AS INTEGER), CAST('12.5e1x' AS REAL), round(2.675, 2), -0.0;
SELECT printf('%5.2f|%-8s|%x|%,d|%e|%g|%q|%!.20g|%.3c', 3.14159, 'ab', 255, 1234567, 1e-7, 1e21, 'it''s', 0.1, 'z');
SELECT upper('äb'), instr('hello', 'll'), replace('banana', 'an', '_'), trim('xxaxx', 'x'), quote(x'00ff'),
    unicode('€'), typeof(1.0), nullif(1, 1), iif(0, 1, 2), unhex('4142'), concat_ws('/', 1, NULL, 2.5), sign(-3);
SELECT date('2024-01-31', '+1 month'), datetime(1700000000, 'unixepoch'), julianday('2000-01-01 12:00'),
    strftime('%j %w %W %f', '1999-12-31 23:59:59.123'), timediff('2020-03-01', '2019-01-15');
SELECT json_set('{"a":[1,2.5,{"b":null}]}', '$.a[2].b', json_array(1, 'x')), '{"k":"\u00e9"}' ->> 'k', hex(jsonb('[1,true]'));
SELECT fullkey, type, atom FROM json_tree('{a: [1, 2, {b: .5}], /* five */ "c": "d"}');
SELECT sqrt(2), pow(2, 0.5), ln(10), exp(1), sin(1), atan2(1, -1), floor(-1.5), mod(7.5, 2), pi();

CREATE VIRTUAL TABLE words USING fts5(text);
INSERT INTO words SELECT t.name || ' scores ' || CAST(score AS INTEGER) FROM player JOIN team t ON t.id = team WHERE player.id < 900;
SELECT rowid, highlight(words, 0, '[', ']'), round(rank, 6) FROM words('c009 AND 1*') ORDER BY rank, rowid LIMIT 9;
CREATE VIRTUAL TABLE boxes USING rtree(id, x0, x1, y0, y1);
INSERT INTO boxes SELECT id, score, score + 1.5, team, team + 0.25 FROM player WHERE id < 3000;
SELECT * FROM boxes WHERE x0 > 100 AND x1 < 120 AND y0 BETWEEN 4 AND 9 ORDER BY id;

BEGIN;
UPDATE player SET score = score * 2, data = NULL WHERE id % 3 = 0;
SAVEPOINT before;
DELETE FROM team WHERE id > 5;
SELECT count(*), (SELECT group_concat(what) FROM log) FROM player;
ROLLBACK TO before;
DELETE FROM team WHERE name = 'team b004' RETURNING *;
COMMIT;
INSERT INTO team(name) VALUES ('TEAM A001');
INSERT INTO player(team, score) VALUES (99, 1);
UPDATE player SET score = -1;
SELECT sum(9223372036854775807) FROM team;
SELECT missing FROM team;
ALTER TABLE player RENAME COLUMN score TO points;
ALTER TABLE log DROP COLUMN at;
SELECT sql FROM sqlite_schema WHERE name IN ('best', 'by_score', 'log') ORDER BY name;
VACUUM;
PRAGMA wal_checkpoint(TRUNCATE);
PRAGMA integrity_check;
PRAGMA page_count;
SELECT count(*), sum(points), sum(length(data)) FROM player;
