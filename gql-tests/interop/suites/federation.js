// Apollo's composition and gateway in front of our subgraphs.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";

import { startGateway } from "../lib/federation.js";
import { post } from "../lib/http.js";
import { build, root, start } from "../lib/servers.js";

const example = build("--example", "federation");
const testServer = build("-p", "gql-tests", "--bin", "interop-server");

describe("the example", { timeout: 60_000 }, () => {
  let subgraphs, gateway;
  before(async () => {
    subgraphs = await start(example);
    const urls = ["products", "reviews"].map((name) => new URL(name, subgraphs.url).href);
    gateway = await start(process.execPath, { args: [`${root}gql-tests/interop/gateway.js`, ...urls] });
  });
  after(() => Promise.all([gateway?.stop(), subgraphs?.stop()]));

  test("the other entities arrive when one fails", async () => {
    const { data, errors } = await post(gateway.url, { query: "{ products { name reviews { stars } } }" });
    assert.deepEqual(data.products, [
      { name: "Reading lamp", reviews: [{ stars: 5 }] },
      { name: "Oak desk", reviews: null },
      { name: "Fountain pen", reviews: [{ stars: 4 }, { stars: 2 }] },
    ]);
    const brief = ({ path, extensions }) => [path, extensions.code, extensions.sku];
    assert.deepEqual(errors.map(brief), [[["products", 1], "UNAVAILABLE", "desk"]]);
  });

  test("a reference leads back to its owner", async () => {
    const { data } = await post(gateway.url, { query: "{ latestReviews { product { name } } }" });
    assert.deepEqual(data.latestReviews.map(({ product }) => product.name), ["Reading lamp", "Fountain pen", "Fountain pen"]);
  });
});

describe("every directive", { timeout: 60_000 }, () => {
  const names = ["catalog", "ratings", "shipping"];
  let servers = [];
  let gateway;
  before(async () => {
    servers = await Promise.all(names.map((name) => start(testServer, { args: [name] })));
    gateway = await startGateway(Object.fromEntries(names.map((name, index) => [name, servers[index].url])));
  });
  after(() => Promise.all([gateway?.stop(), ...servers.map((server) => server.stop())]));
  const ask = (query) => post(gateway.url, { query });

  test("composition keeps @tag, @composeDirective and the label of @override", () => {
    for (const kept of ['@tag(name: "public")', "@staffOnly", 'overrideLabel: "percent(100)"']) {
      assert.ok(gateway.supergraphSdl.includes(kept), kept);
    }
  });

  test("@requires and @provides", async () => {
    assert.deepEqual(await ask("{ books(numbers: [1, 2]) { postage } heaviest { grams title } }"), {
      data: { books: [{ postage: 200 }, { postage: 400 }], heaviest: { grams: 900, title: "Book 9" } },
    });
  });

  test("@interfaceObject, in both directions", async () => {
    assert.deepEqual(await ask("{ books(numbers: [1]) { stars } favourite { __typename title stars } }"), {
      data: { books: [{ stars: 3 }], favourite: { __typename: "Book", title: "Book 2", stars: 5 } },
    });
  });

  test("@inaccessible", async () => {
    const { errors } = await ask("{ heaviest { shelf } }");
    assert.equal(errors[0].extensions.code, "GRAPHQL_VALIDATION_FAILED");
  });

  test("authorization holds through the gateway", async () => {
    const { data, errors } = await ask("{ heaviest { title margin } }");
    assert.deepEqual([data.heaviest, errors[0].extensions.code], [{ title: "Book 9", margin: null }, "FORBIDDEN"]);
  });
});
