// Apollo's composition and gateway in front of our subgraphs, Hive's composition, and federated traces.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";

import { Trace } from "@apollo/usage-reporting-protobuf";
import * as hive from "@theguild/federation-composition";

import { compose, readSubgraphs, startGateway } from "../lib/federation.js";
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

describe("the directives after 2.3, and traces", { timeout: 60_000 }, () => {
  let billing, tagged;
  before(async () => {
    [billing, tagged] = await Promise.all(["billing", "tagged"].map((name) => start(testServer, { args: [name] })));
  });
  after(() => Promise.all([billing?.stop(), tagged?.stop()]));

  function assertKeepsDirectives(supergraphSdl) {
    const sdl = supergraphSdl.replaceAll(/\s+/g, " ");
    for (const kept of [
      /scalar Iban (@\S+ ([A-Z0-9]+\) )?)*@authenticated/,
      /iban: Iban @requiresScopes\( ?scopes: \[\["read:billing", "read:bank"\], \["admin"\]\]/,
      /@policy\(policies: \[\["owner"\]\]\)/,
      /@context\(name: "billing__account"\)/,
      /contextArguments: \[\{context: "billing__account", name: "currency"/,
      /document: String @cost\(weight: 20\)/,
      /from: Int! @cost\(weight: 1\)/,
      /@listSize\([^)]*assumedSize: 10[^)]*sizedFields: \["items"\]/,
    ]) {
      assert.match(sdl, kept);
    }
  }

  test("Apollo composes all of them", async () => {
    assertKeepsDirectives(await compose({ billing: billing.url }));
    const supergraphSdl = await compose({ billing: tagged.url });
    assertKeepsDirectives(supergraphSdl);
    assert.match(supergraphSdl, /name: "federation__cacheTag", args: \{format: "rates"\}/);
  });

  test("Hive composes those up to 2.9, which is the last version that it knows", async () => {
    const { errors, supergraphSdl } = hive.composeServices(await readSubgraphs({ billing: billing.url }));
    assert.equal(errors, undefined);
    assertKeepsDirectives(supergraphSdl);
    // When this fails, Hive has learnt 2.12, and docs/federation.md should no longer say that it has not.
    const refusal = hive.composeServices(await readSubgraphs({ billing: tagged.url }));
    assert.match(refusal.errors[0].message, /version v2\.12/);
  });

  test("Apollo's protobuf package decodes a trace", async () => {
    const query = "{ account { bills: invoices { items { id document } } } }";
    const sent = Date.now();
    const { errors, extensions } = await post(billing.url, { query }, { "apollo-federation-include-trace": "ftv1" });
    const bytes = Buffer.from(extensions.ftv1, "base64");
    const trace = Trace.decode(bytes);
    assert.equal(Trace.verify(trace), null);
    assert.equal(trace.isIncomplete, false);
    assert.ok(!bytes.includes("swordfish"));
    const millis = ({ seconds, nanos }) => seconds * 1000 + Math.floor(nanos / 1e6);
    assert.ok(sent <= millis(trace.startTime) && millis(trace.startTime) < millis(trace.endTime) && millis(trace.endTime) <= Date.now());

    const [bills] = trace.root.child[0].child;
    assert.deepEqual([bills.responseName, bills.originalFieldName, bills.parentType, bills.type], ["bills", "invoices", "Account", "Invoices!"]);
    const items = bills.child[0].child;
    assert.deepEqual(items.map(({ id, index, child }) => [id, index, child.map(({ responseName }) => responseName)]), [
      ["index", 0, ["id", "document"]],
      ["index", 1, ["id", "document"]],
    ]);
    const { startTime, endTime, error } = items[1].child[1];
    assert.ok(0 < startTime && startTime < endTime && endTime <= trace.durationNs);
    assert.deepEqual(error.map(({ json }) => JSON.parse(json)), errors);
    assert.deepEqual([error[0].message, { ...error[0].location[0] }], ["Internal server error", errors[0].locations[0]]);

    assert.equal((await post(billing.url, { query })).extensions, undefined);
  });
});
