// The `tracker` example on a real PostgreSQL, with a pool of one connection.
// Needs: initdb=postgresql

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { createClient } from "graphql-ws";
import WebSocket from "ws";

import { Postgres, until } from "../lib/postgres.js";
import { build, start } from "../lib/servers.js";

const program = build("-p", "gql-example-tracker", "--example", "tracker");
const limit = { timeout: 120_000 };

let postgres, server, token;

const serve = () => start(program, { env: { DATABASE_URL: postgres.url, POOL_SIZE: "1" } });
const idOf = (type, key) => btoa(`${type}:${key}`);
const codes = (response) => response.errors?.map((error) => error.extensions.code);

function send(query, { as, signal, accept = "application/json", to = server } = {}) {
  const headers = { "content-type": "application/json", accept, ...(as && { authorization: `Bearer ${as}` }) };
  return fetch(to.url, { method: "POST", headers, signal, body: JSON.stringify({ query }) });
}

const run = async (query, options) => (await send(query, options)).json();

async function data(query, options) {
  const response = await run(query, options);
  assert.equal(response.errors, undefined);
  return response.data;
}

/** Four inserts, by two root fields. */
const openTwo = (title, body = "First.", selection = "id") => `mutation {
  a: openIssue(title: "${title}", body: "First.") { id }
  b: openIssue(title: "${title}", body: "${body}") { ${selection} }
}`;
const WHOLE = "2|2";
const ABSENT = "0|0";

/** How many issues have this title, and how many comments they have. */
async function saved(title) {
  // This takes the pool's only connection, so any earlier transaction has ended by then.
  await data("{ issues(first: 1) { nodes { id } } }");
  const [counts] = await postgres.rows(`
    SELECT count(DISTINCT issues.id), count(comments.id)
    FROM issues LEFT JOIN comments ON issue_id = issues.id WHERE title = '${title}'`);
  return counts;
}

/** Subscribes, and gives a function that waits for the next event. */
async function watch(t) {
  const client = createClient({
    url: server.wsUrl,
    webSocketImpl: WebSocket,
    retryAttempts: 0,
    connectionParams: { authorization: `Bearer ${token}` },
  });
  t.after(() => client.dispose());
  const query = "subscription { issueChanged { __typename ... on Issue { title author { name } } } }";
  const events = client.iterate({ query });
  const read = async () => {
    const { value } = await events.next();
    return value.data?.issueChanged ?? value;
  };
  // Nothing says when a subscription has started, so an old issue is announced until it arrives.
  let started = false;
  read().then(() => (started = true));
  await until(async () => started || !(await postgres.rows("NOTIFY issue_changed, '1'")));
  return async () => {
    for (;;) {
      const event = await read();
      if (event.title !== "Issue 1") return event;
    }
  };
}

test("without a database, it says how to start one", () => {
  const { status, stderr } = spawnSync(program, { env: {}, encoding: "utf8" });
  assert.equal(status, 1);
  assert.match(stderr, /docker run .* postgres\n.*DATABASE_URL=/);
});

describe("on a pool of one connection", () => {
  before(async () => {
    postgres = await Postgres.create();
    server = await serve();
    await postgres.rows(`
      INSERT INTO users (name, password_hash) SELECT 'user' || n, '*' FROM generate_series(1, 10) n;
      INSERT INTO issues (author_id, title) SELECT n % 10 + 1, 'Issue ' || n FROM generate_series(1, 30) n;
      INSERT INTO comments (issue_id, author_id, body)
        SELECT issue, n, issue || '.' || n FROM generate_series(1, 5) n, generate_series(1, 29) issue ORDER BY n;

      CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'a secret reason'; END $$;
      CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON comments INITIALLY DEFERRED
        FOR EACH ROW WHEN (NEW.body = 'Cannot be committed.') EXECUTE FUNCTION refuse();`);
    const signUp = 'mutation { signUp(name: "ada", password: "difference") { ... on Session { token } } }';
    ({ token } = (await data(signUp)).signUp);
  }, limit);

  after(async () => {
    await server?.stop();
    await postgres?.remove();
  });

  test("it answers one operation on the command line, on tables that are migrated already", () => {
    const query = "{ issues(first: 1) { nodes { title } } }";
    const { stdout } = spawnSync(program, [query], { env: { DATABASE_URL: postgres.url }, encoding: "utf8" });
    assert.deepEqual(JSON.parse(stdout), { data: { issues: { nodes: [{ title: "Issue 30" }] } } });
  });

  test("a nested page takes one statement for each level", limit, async () => {
    let issues;
    const query = `{ issues(first: 20) { nodes {
      title author { name } comments(first: 3) { nodes { body author { name } } pageInfo { hasNextPage } }
    } } }`;
    // The issues, their authors, their comments, and the authors of those.
    assert.equal(await postgres.countStatements(async () => ({ issues } = await data(query))), 4);
    assert.equal(issues.nodes.length, 20);
    assert.deepEqual(issues.nodes[0].comments, { nodes: [], pageInfo: { hasNextPage: false } });
    assert.deepEqual(issues.nodes[1], {
      title: "Issue 29",
      author: { name: "user10" },
      comments: {
        nodes: [1, 2, 3].map((n) => ({ body: `29.${n}`, author: { name: `user${n}` } })),
        pageInfo: { hasNextPage: true },
      },
    });
  });

  test("cursors lead to the next page, and counts take one statement", limit, async () => {
    const page = "nodes { title comments(first: 4) { totalCount pageInfo { endCursor } } } pageInfo { endCursor }";
    let issues;
    const read = async () => ({ issues } = await data(`{ issues(first: 2) { ${page} } }`));
    assert.equal(await postgres.countStatements(read), 3);
    assert.deepEqual(issues.nodes.map((issue) => issue.comments.totalCount), [0, 5]);
    const next = await data(`{
      issues(first: 1, after: "${issues.pageInfo.endCursor}") { nodes { title } }
      issue(id: "${idOf("Issue", 29)}") {
        comments(after: "${issues.nodes[1].comments.pageInfo.endCursor}") { nodes { body } }
      }
    }`);
    assert.deepEqual(next, {
      issues: { nodes: [{ title: "Issue 28" }] },
      issue: { comments: { nodes: [{ body: "29.5" }] } },
    });
  });

  test("nodes take one statement for each type, and keep their guards", limit, async () => {
    const ids = [idOf("Issue", 1), idOf("User", 1), idOf("Issue", 999), idOf("User", 2)];
    const query = `{
      nodes(ids: ${JSON.stringify(ids)}) { ... on Issue { title } ... on User { name } }
      node(id: "${idOf("Issue", 2)}") { ... on Issue { title } }
    }`;
    let found;
    // The session, the issues and the users.
    assert.equal(await postgres.countStatements(async () => (found = await data(query, { as: token }))), 3);
    assert.deepEqual(found, {
      nodes: [{ title: "Issue 1" }, { name: "user1" }, null, { name: "user2" }],
      node: { title: "Issue 2" },
    });
    const anonymous = await run(query);
    assert.deepEqual(anonymous.data.nodes, [{ title: "Issue 1" }, null, null, null]);
    assert.deepEqual(codes(anonymous), ["UNAUTHENTICATED", "UNAUTHENTICATED"]);
  });

  test("signing in has its failures as data", limit, async () => {
    const result = "{ __typename ... on Session { user { name } } }";
    assert.deepEqual(
      await data(`mutation {
        taken: signUp(name: "ada", password: "different") ${result}
        wrong: signIn(name: "ada", password: "different") ${result}
        right: signIn(name: "ada", password: "difference") ${result}
      }`),
      {
        taken: { __typename: "NameTaken" },
        wrong: { __typename: "WrongCredentials" },
        right: { __typename: "Session", user: { name: "ada" } },
      },
    );
    assert.deepEqual(codes(await run(openTwo("anonymous"))), ["UNAUTHENTICATED", "ROLLED_BACK"]);
    assert.equal((await send(openTwo("expired"), { as: "unknown" })).status, 401);
  });

  test("the fields under a mutation see its writes", limit, async () => {
    const selection = "id author { name } comments { totalCount nodes { body author { name } } }";
    const { b } = await data(openTwo("seen", "Second.", selection), { as: token });
    assert.deepEqual(b.comments, { totalCount: 1, nodes: [{ body: "Second.", author: { name: "ada" } }] });
    assert.equal(await saved("seen"), WHOLE);

    const changes = `mutation {
      early: addComment(issue: "${b.id}", body: "Me too.") { ... on Comment { body } }
      closeIssue(id: "${b.id}") { ... on Issue { isOpen } }
      late: addComment(issue: "${b.id}", body: "Wait.") { ... on NoOpenIssue { id } }
    }`;
    assert.deepEqual(await data(changes, { as: token }), {
      early: { body: "Me too." },
      closeIssue: { isOpen: false },
      late: { id: b.id },
    });
    assert.equal(await saved("seen"), "2|3");
  });

  test("an error rolls back the fields before it", limit, async () => {
    const response = await run(openTwo("invalid", "\\u0000"), { as: token });
    assert.deepEqual([response.data, codes(response)], [null, ["BAD_USER_INPUT", "ROLLED_BACK"]]);
    assert.equal(await saved("invalid"), ABSENT);
  });

  test("a failed commit reaches the client, masked", limit, async () => {
    const response = await run(openTwo("uncommitted", "Cannot be committed."), { as: token });
    assert.deepEqual([response.data, codes(response)], [null, ["INTERNAL_SERVER_ERROR"]]);
    assert.doesNotMatch(JSON.stringify(response), /secret/);
    assert.equal(await saved("uncommitted"), ABSENT);
  });

  test("deferred fields run in the transaction, and the last payload tells of its end", limit, async () => {
    const selection = "id ... @defer { comments { nodes { author { name } } } }";
    const options = { as: token, accept: "multipart/mixed" };
    const good = await (await send(openTwo("deferred", "Second.", selection), options)).text();
    assert.match(good, /"hasNext":true.*"name":"ada".*"hasNext":false/s);
    assert.equal(await saved("deferred"), WHOLE);

    const bad = await (await send(openTwo("undone", "Cannot be committed.", selection), options)).text();
    assert.match(bad, /INTERNAL_SERVER_ERROR.*"hasNext":false/s);
    assert.equal(await saved("undone"), ABSENT);
  });

  test("queries and mutations take turns", limit, async () => {
    const query = "{ issues { nodes { author { name } comments { totalCount } } } }";
    const both = (n) => [data(query), data(openTwo(`turn ${n}`, "Second.", "author { name }"), { as: token })];
    await Promise.all(Array.from({ length: 20 }, (_, n) => both(n)).flat());
    assert.deepEqual(await postgres.rows("SELECT count(*) FROM issues WHERE title LIKE 'turn %'"), ["40"]);
  });

  test("a subscriber hears of commits on any instance, and not of rollbacks", limit, async (t) => {
    const [next, other] = [await watch(t), await serve()];
    t.after(other.stop);
    await run(openTwo("unheard", "Cannot be committed."), { as: token });
    await data(openTwo("heard"), { as: token, to: other });
    assert.deepEqual(await next(), { __typename: "Issue", title: "heard", author: { name: "ada" } });
  });

  test("a client that leaves in the first of two fields saves neither", limit, async () => {
    const [unlock, client] = [await postgres.lock("comments"), new AbortController()];
    const sent = send(openTwo("left"), { as: token, signal: client.signal });
    await postgres.blocked();
    client.abort();
    await assert.rejects(sent);
    // By the time that it has answered this, the server has seen the other connection close.
    await data("{ __typename }");
    await unlock();
    assert.equal(await saved("left"), ABSENT);
  });

  test("a mutation that times out saves nothing", limit, async () => {
    const unlock = await postgres.lock("comments");
    const response = await run(openTwo("late"), { as: token });
    await unlock();
    assert.deepEqual([response.data, codes(response)], [null, ["TIMEOUT", "ROLLED_BACK"]]);
    assert.equal(await saved("late"), ABSENT);
  });

  test("after a crash in a mutation, it recovers and tells subscribers of the gap", limit, async (t) => {
    const next = await watch(t);
    const unlock = await postgres.lock("comments");
    const sent = run(openTwo("crashed"), { as: token });
    await postgres.blocked();
    await postgres.crash();
    await unlock();
    assert.deepEqual(codes(await sent), ["INTERNAL_SERVER_ERROR", "ROLLED_BACK"]);

    await postgres.start();
    assert.deepEqual(await next(), { __typename: "Gap" });
    assert.equal(await saved("crashed"), ABSENT);
    await data(openTwo("recovered"), { as: token });
    assert.equal((await next()).title, "recovered");
  });

  test("whenever clients and the database are killed, each write is whole or absent", limit, async (t) => {
    const confirmed = [];
    let [sent, going] = [0, true];
    const client = async (impatient) => {
      while (going) {
        const n = sent++;
        const signal = impatient ? AbortSignal.timeout(n % 60) : undefined;
        const response = await run(openTwo(`storm ${n}`), { as: token, signal }).catch(() => ({}));
        if (response.data) confirmed.push(`storm ${n}`);
      }
    };
    const clients = [true, true, false, false].map(client);
    for (let round = 1; round <= 3; round++) {
      const before = confirmed.length;
      await until(() => confirmed.length >= before + 40);
      await sleep(round);
      await postgres.crash();
      await postgres.start();
    }
    going = false;
    await Promise.all(clients);

    const rows = await postgres.rows(`
      SELECT title, count(DISTINCT issues.id), count(comments.id)
      FROM issues LEFT JOIN comments ON issue_id = issues.id WHERE title LIKE 'storm %' GROUP BY title`);
    t.diagnostic(`${sent} sent, ${rows.length} saved, ${confirmed.length} confirmed`);
    assert.deepEqual(rows.filter((row) => !row.endsWith(`|${WHOLE}`)), []);
    assert.deepEqual(confirmed.filter((title) => !rows.includes(`${title}|${WHOLE}`)), []);
    assert.ok(rows.length < sent);
  });
});
