CREATE EXTENSION IF NOT EXISTS pgcrypto;

CREATE TABLE users (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    password_hash text NOT NULL
);

CREATE TABLE sessions (
    token_hash bytea PRIMARY KEY,
    user_id bigint NOT NULL REFERENCES users,
    expires_at timestamptz NOT NULL DEFAULT now() + interval '30 days'
);

CREATE TABLE issues (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    author_id bigint NOT NULL REFERENCES users,
    title text NOT NULL,
    is_open boolean NOT NULL DEFAULT true
);

CREATE TABLE comments (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    issue_id bigint NOT NULL REFERENCES issues,
    author_id bigint NOT NULL REFERENCES users,
    body text NOT NULL
);

CREATE INDEX ON comments (issue_id, id);

-- Announces an issue's id, which is in the column that the trigger names. PostgreSQL sends
-- a notification only when its transaction commits, and sends equal ones only once.
CREATE FUNCTION announce_issue() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_notify('issue_changed', to_jsonb(NEW) ->> TG_ARGV[0]);
    RETURN NULL;
END $$;

CREATE TRIGGER announce AFTER INSERT OR UPDATE ON issues
    FOR EACH ROW EXECUTE FUNCTION announce_issue('id');
CREATE TRIGGER announce AFTER INSERT ON comments
    FOR EACH ROW EXECUTE FUNCTION announce_issue('issue_id');
