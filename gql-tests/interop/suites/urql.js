// urql, which names no format for `@defer` and `@stream`.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { Client, cacheExchange, fetchExchange, subscriptionExchange } from "@urql/core";
import { persistedExchange } from "@urql/exchange-persisted";
import { createClient as createWsClient } from "graphql-ws";
import WebSocket from "ws";

import { serveShelf } from "../lib/servers.js";
import { EVENTS, INCREMENTAL, ITEMS, UPLOAD, assertItems, brief, file, recording, uploaded } from "../lib/shelf.js";

const [server, members] = [await serveShelf(), await serveShelf("members")];
const limit = { timeout: 60_000 };

const connect = (options) => new Client({ url: server.url, exchanges: [cacheExchange, fetchExchange], ...options });
const withoutTypenames = (data) => data && JSON.parse(JSON.stringify(data, (key, value) => (key === "__typename" ? undefined : value)));
const plain = ({ data, error, hasNext }) => ({ data: withoutTypenames(data), hasNext, errors: error?.graphQLErrors ?? [], failure: error?.networkError });

/** All results up to the last, which by default is the one that says that no more follow. */
function results(source, isLast = ({ hasNext }) => !hasNext) {
  return new Promise((resolve) => {
    const all = [];
    source.subscribe((result) => {
      all.push(plain(result));
      if (isLast(all.at(-1))) resolve(all);
    });
  });
}

function overWebSocket() {
  const socket = createWsClient({ url: server.wsUrl, webSocketImpl: WebSocket });
  const forwardSubscription = (request) => ({ subscribe: (sink) => ({ unsubscribe: socket.subscribe(request, sink) }) });
  return connect({ exchanges: [cacheExchange, subscriptionExchange({ forwardSubscription, enableAllOperations: true })] });
}

describe("urql", limit, () => {
  test("a query has partial data", async () => assertItems(plain(await connect().query(ITEMS, {}))));

  test("a persisted query is registered once, and then sent by hash", async () => {
    const log = [];
    const client = connect({ exchanges: [persistedExchange(), fetchExchange], fetch: recording(log) });
    assertItems(plain(await client.query(ITEMS, {})));
    assert.equal(log.splice(0).length, 2);
    assertItems(plain(await client.query(ITEMS, {})));
    assert.deepEqual(log, ["GET 200"]);
  });

  for (const [transport, client] of Object.entries({ SSE: () => connect({ fetchSubscriptions: true }), WebSocket: overWebSocket })) {
    test(`a subscription over ${transport} has both kinds of error`, async () => {
      const all = await results(client().subscription(EVENTS, {}), ({ errors }) => errors[0]?.extensions.code === "CLOSED");
      // urql lays each event over the one before it, so an event without data repeats the last.
      assert.deepEqual(all.map(({ data }) => data.restocked.id), [1, 1, 2, 2]);
      assert.deepEqual([1, 3].map((index) => all[index].errors.map(brief)), [[["NOT_FOUND", "restocked"]], [["CLOSED", "restocked"]]]);
    });
  }

  test("an upload needs a preflight header, or a token that the server takes for one", async () => {
    const upload = async (url, headers) => plain(await connect({ url, fetchOptions: { headers } }).mutation(UPLOAD, { files: [file()] }));
    assert.deepEqual((await upload(server.url)).errors.map(brief), [["PREFLIGHT_REQUIRED"]]);
    assert.deepEqual((await upload(server.url, { "graphql-require-preflight": "1" })).data, uploaded);
    assert.deepEqual((await upload(members.url, { authorization: "Bearer ada" })).data, uploaded);
  });
});

const transports = {
  "SSE, its default": connect,
  multipart: () => connect({ fetchOptions: { headers: { accept: "application/json, multipart/mixed" } } }),
  WebSocket: overWebSocket,
};

for (const [transport, client] of Object.entries(transports)) {
  describe(`urql over ${transport}`, limit, () => {
    for (const [name, [query, data, errors]] of Object.entries(INCREMENTAL)) {
      test(name, async () => {
        const all = await results(client().query(query, {}));
        assert.ok(all.length > 1);
        assert.deepEqual([all.at(-1).data, all.at(-1).errors.map(brief), all.at(-1).failure], [data, errors, undefined]);
      });
    }
  });
}
