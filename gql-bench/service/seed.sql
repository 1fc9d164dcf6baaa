-- Fills the tracker's empty tables with 200 users and 1,000 issues of 5 comments each.
BEGIN;
DO $$
BEGIN
    IF EXISTS (SELECT FROM users) THEN
        RAISE 'The benchmark needs an empty database.';
    END IF;
END $$;

INSERT INTO users (name, password_hash) SELECT 'user' || n, '' FROM generate_series(1, 200) n;
INSERT INTO issues (author_id, title, is_open)
    SELECT 1 + n * 7 % 200, 'The export of report ' || n || ' stops halfway', n % 4 <> 0
    FROM generate_series(1, 1000) n;
INSERT INTO comments (issue_id, author_id, body)
    SELECT 1 + n % 1000, 1 + n * 13 % 200,
        'I see this too, on build ' || n || E'.\nThe log says "connection reset", and a second try gets a little further.'
    FROM generate_series(1, 5000) n;
COMMIT;
ANALYZE;
