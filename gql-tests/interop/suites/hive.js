// Hive Gateway as a proxy, and in front of our subgraphs. It is given no registry, so it reports nothing.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { after, describe, test } from "node:test";

import { createGatewayRuntime } from "@graphql-hive/gateway-runtime";
import { createClient as createSseClient } from "graphql-sse";

import { compose } from "../lib/federation.js";
import { post } from "../lib/http.js";
import { gather } from "../lib/observe.js";
import { serveShelf } from "../lib/servers.js";
import { EVENTS, INCREMENTAL, ITEMS, UPLOAD, assertEvents, assertItems, brief, file, uploaded } from "../lib/shelf.js";

const shelf = await serveShelf();
const limit = { timeout: 60_000 };

async function startGateway(config) {
  const gateway = createGatewayRuntime({ logging: false, ...config });
  const server = createServer(gateway).listen(0, "127.0.0.1");
  await once(server, "listening");
  after(async () => {
    server.close().closeAllConnections();
    await gateway.dispose();
  });
  return `http://127.0.0.1:${server.address().port}/graphql`;
}

const startProxy = (options, config) => startGateway({ proxy: { endpoint: shelf.url, ...options }, ...config });
const proxy = await startProxy();
// The gateway masks every error that comes to it in a stream, whatever the server, unless it is told not to.
const unmasked = await startProxy({}, { maskedErrors: false });

/** The results through both gateways. By default the user must get the same data, and as many errors. */
async function stream(query) {
  const run = async (url) => (await gather((sink) => createSseClient({ url, retryAttempts: 0 }).subscribe({ query }, sink))).results;
  const [usual, results] = [await run(proxy), await run(unmasked)];
  const outline = (all) => all.map(({ data, errors }) => [data, errors?.length]);
  assert.deepEqual(outline(usual).at(-1), outline(results).at(-1));
  return results;
}

describe("Hive Gateway as a proxy", limit, () => {
  test("a query has partial data", async () => assertItems(await post(proxy, { query: ITEMS })));

  test("a persisted query is registered once, also with `retry`", async () => {
    const bodies = [];
    const plugins = () => [{ onFetch: ({ options }) => void bodies.push(JSON.parse(options.body)) }];
    const url = await startProxy({ apq: true, retry: 2 }, { plugins });
    for (const sendsQuery of [[false, true], [false]]) {
      assert.deepEqual(await post(url, { query: "query Persisted { news }", operationName: "Persisted" }), { data: { news: true } });
      const sent = bodies.splice(0).filter(({ operationName }) => operationName === "Persisted");
      assert.deepEqual(sent.map(({ query }) => Boolean(query)), sendsQuery);
    }
  });

  test("a subscription has both kinds of error", async () => {
    const results = await stream(EVENTS);
    assert.deepEqual(results.pop().errors.map(brief), [["CLOSED", "restocked"]]);
    assertEvents(results);
  });

  for (const [name, [query, data, errors]] of Object.entries(INCREMENTAL)) {
    test(name, async () => {
      // The gateway merges the parts, and sends all that it has each time.
      const last = (await stream(query)).at(-1);
      assert.deepEqual([last.data, (last.errors ?? []).map(brief)], [data, errors]);
    });
  }

  test("a file is passed on, with a preflight header", async () => {
    const url = await startProxy({ headers: { "graphql-require-preflight": "1" } }, { multipart: true });
    const body = new FormData();
    body.append("operations", JSON.stringify({ query: UPLOAD, variables: { files: [null] } }));
    body.append("map", JSON.stringify({ 0: ["variables.files.0"] }));
    body.append("0", file());
    assert.deepEqual(await (await fetch(url, { method: "POST", body })).json(), { data: uploaded });
  });
});

test("Hive Gateway joins our subgraphs, and keeps the entities beside one that fails", limit, async () => {
  const subgraphs = {};
  for (const name of ["catalog", "ratings", "shipping"]) subgraphs[name] = (await serveShelf(name)).url;
  const url = await startGateway({ supergraph: await compose(subgraphs) });
  const { data, errors } = await post(url, { query: "{ books(numbers: [1, 13, 2]) { title postage } }" });
  assert.deepEqual(data.books, [{ title: "Book 1", postage: 200 }, null, { title: "Book 2", postage: 400 }]);
  assert.deepEqual(errors.map(brief), [["LOST", "books", 1]]);
});
