// graphql-request, which has no streams, uploads or persisted queries of its own.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { GraphQLClient } from "graphql-request";

import { serveShelf } from "../lib/servers.js";
import { INCREMENTAL, ITEMS, assertItems, brief } from "../lib/shelf.js";

const server = await serveShelf();
const connect = (options) => new GraphQLClient(server.url, options);
const failure = (request) => request.then(assert.fail, ({ response }) => response);

describe("graphql-request", { timeout: 60_000 }, () => {
  test("variables arrive by POST and by GET", async () => {
    for (const method of ["POST", "GET"]) {
      const text = "é + & 100%";
      assert.deepEqual(await connect({ method }).request("query($text: String) { echo(text: $text) }", { text }), { echo: text });
    }
  });

  test("partial data is in its error, or in its result with `errorPolicy`", async () => {
    assertItems(await failure(connect().request(ITEMS)));
    assertItems(await connect({ errorPolicy: "all" }).rawRequest(ITEMS));
  });

  test("an invalid document gives the server's errors", async () => {
    assert.deepEqual((await failure(connect().request("{ nothing }"))).errors.map(brief), [["GRAPHQL_VALIDATION_FAILED"]]);
  });

  test("a batch is answered in order", async () => {
    const results = await connect().batchRequests([{ document: "{ news }" }, { document: "mutation { count }" }]);
    assert.deepEqual(results.map(({ data }) => data), [{ news: true }, { count: 1 }]);
  });

  test("`@defer` and `@stream` give one complete response", async () => {
    const [query, data] = INCREMENTAL["streams and fragments within a stream"];
    assert.deepEqual(await connect().request(query), data);
  });
});
