// The clients that people use, on data, errors at a path, and both kinds of stream error.
// Needs: curl

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { after, describe, test } from "node:test";

import { ApolloClient, CombinedProtocolErrors, HttpLink, InMemoryCache, gql } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import { SubscriptionClient } from "subscriptions-transport-ws";
import WebSocket from "ws";

import { gather } from "../lib/observe.js";
import { build, start } from "../lib/servers.js";
import { EVENTS, ITEMS, assertEvents, assertItems, brief, recording } from "../lib/shelf.js";

const program = build("-p", "gql-tests", "--bin", "interop-server");
const server = await start(program);
after(server.stop);

const limit = { timeout: 60_000 };

describe("graphql-ws", limit, () => {
  const connect = (user, options) =>
    createWsClient({ url: server.wsUrl, webSocketImpl: WebSocket, connectionParams: { user }, retryAttempts: 0, ...options });
  const run = (client, query) => gather((sink) => client.subscribe({ query }, sink));

  test("a query has partial data", async () => assertItems((await run(connect(), ITEMS)).results[0]));

  test("a transient error goes by, and a terminal one ends its operation alone", async (t) => {
    let connections = 0;
    const client = connect("ada", { lazy: false, on: { connected: () => connections++ } });
    t.after(() => client.dispose());
    const { results, error } = await run(client, EVENTS);
    assertEvents(results);
    assert.deepEqual(error.map(brief), [["CLOSED", "restocked"]]);
    assert.deepEqual(await run(client, "{ user }"), { results: [{ data: { user: "ada" } }] });
    assert.equal(connections, 1);
  });

  test("keep-alives arrive", async () => {
    let client;
    await new Promise((resolve) => (client = connect("ada", { lazy: false, on: { ping: resolve } })));
    assert.equal((await run(client, "{ user }")).results[0].data.user, "ada");
    await client.dispose();
  });

  test("a refused init closes with 4403", async () => {
    const { error } = await run(connect("banned"), ITEMS);
    assert.deepEqual([error.code, error.reason], [4403, "You are banned."]);
  });

  test("when its token expires, it connects again and resumes its subscription", async (t) => {
    const [users, codes] = [["expires", "ada"], []];
    const client = createWsClient({
      url: server.wsUrl,
      webSocketImpl: WebSocket,
      connectionParams: () => ({ user: users.shift() }),
      on: { closed: ({ code }) => codes.push(code) },
    });
    t.after(() => client.dispose());
    const events = client.iterate({ query: "subscription { idle }" });
    assert.deepEqual([(await events.next()).value, (await events.next()).value], Array(2).fill({ data: { idle: 1 } }));
    assert.deepEqual([codes, (await run(client, "{ user }")).results[0].data.user], [[4403], "ada"]);
    await events.return();
  });

  test("a server that stops says so, and exits", async () => {
    const doomed = await start(program);
    const events = connect("ada", { url: doomed.wsUrl }).iterate({ query: "subscription { idle }" });
    await events.next();
    const [code] = await Promise.all([doomed.stop(), assert.rejects(events.next(), { code: 1001 })]);
    assert.equal(code, 0);
  });
});

describe("subscriptions-transport-ws", limit, () => {
  const connect = (t) => {
    const client = new SubscriptionClient(server.wsUrl, { connectionParams: { user: "slow" } }, WebSocket);
    t.after(() => client.close());
    return (query) => gather((sink) => client.request({ query }).subscribe(sink));
  };

  test("a query has partial data", async (t) => assertItems((await connect(t)(ITEMS)).results[0]));

  test("a transient error goes by, and a terminal one ends its operation alone", async (t) => {
    const run = connect(t);
    const { results, error } = await run(EVENTS);
    assertEvents(results);
    assert.deepEqual(brief(error), ["CLOSED", "restocked"]);
    assert.deepEqual(await run("{ user }"), { results: [{ data: { user: "slow" } }] });
  });
});

describe("graphql-sse", limit, () => {
  const client = createSseClient({ url: server.url, retryAttempts: 0 });
  const run = (query) => gather((sink) => client.subscribe({ query }, sink));

  test("a query has partial data", async () => assertItems((await run(ITEMS)).results[0]));

  test("a transient error goes by, and a terminal one ends the stream", async () => {
    const { results, error } = await run(EVENTS);
    const terminal = results.pop();
    assertEvents(results);
    assert.deepEqual([terminal.errors.map(brief), "data" in terminal, error], [[["CLOSED", "restocked"]], false, undefined]);
  });

  test("an invalid document is a result", async () => {
    assert.deepEqual((await run("{ nothing }")).results[0].errors.map(brief), [["GRAPHQL_VALIDATION_FAILED"]]);
  });
});

describe("Apollo Client", limit, () => {
  const connect = (link) => new ApolloClient({ link, cache: new InMemoryCache() });
  const options = { errorPolicy: "all", fetchPolicy: "no-cache" };
  const plain = ({ data, error }) => ({ data, errors: error?.errors });
  const items = async (client) => plain(await client.query({ query: gql(ITEMS), ...options }));

  test("a query has partial data", async () => assertItems(await items(connect(new HttpLink({ uri: server.url })))));

  test("a batch is one request", async () => {
    const log = [];
    const client = connect(new BatchHttpLink({ uri: server.url, fetch: recording(log) }));
    const [first, second] = await Promise.all([items(client), client.query({ query: gql('{ echo(text: "é") }') })]);
    assertItems(first);
    assert.deepEqual([second.data.echo, log], ["é", ["POST 200"]]);
  });

  test("a persisted query is registered once, and then sent by hash", async () => {
    const log = [];
    const sha256 = (text) => createHash("sha256").update(text).digest("hex");
    const link = new PersistedQueryLink({ sha256, useGETForHashedQueries: true });
    const client = connect(link.concat(new HttpLink({ uri: server.url, fetch: recording(log) })));
    assertItems(await items(client));
    assertItems(await items(client));
    assert.deepEqual(log, ["GET 200", "POST 200", "GET 200"]);
  });

  test("a multipart subscription survives a transient error, and ends on a terminal one", async () => {
    const client = connect(new HttpLink({ uri: server.url }));
    const { results } = await gather((sink) => client.subscribe({ query: gql(EVENTS), ...options }).subscribe(sink));
    const terminal = results.pop().error;
    assertEvents(results.map(plain));
    assert.ok(CombinedProtocolErrors.is(terminal));
    assert.deepEqual(terminal.errors.map(brief), [["CLOSED"]]);
  });
});

test("a curl upload arrives byte for byte", limit, () => {
  const content = Buffer.concat([randomBytes(3_000_000), Buffer.from("\r\n--\r\n")]);
  const query = "mutation($file: Upload!) { upload(files: [$file]) { name contentType hex } }";
  const args = [
    ["--silent", "--show-error", "--fail-with-body", "--noproxy", "*", server.url],
    ["--header", "GraphQL-Require-Preflight: 1"],
    ["--form-string", `operations=${JSON.stringify({ query, variables: { file: null } })}`],
    ["--form-string", 'map={"0": ["variables.file"]}'],
    ["--form", "0=@-;filename=café.png;type=image/png"],
  ];
  const reply = execFileSync("curl", args.flat(), { input: content, maxBuffer: Infinity });
  const [{ hex, ...file }] = JSON.parse(reply).data.upload;
  assert.deepEqual(file, { name: "café.png", contentType: "image/png" });
  assert.ok(Buffer.from(hex, "hex").equals(content));
});
