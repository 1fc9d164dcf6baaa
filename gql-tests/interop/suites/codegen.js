// GraphQL Code Generator reads the schema from a running server. TypeScript then checks and builds an
// application against what it generated.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { createClient as createSseClient } from "graphql-sse";

import { post } from "../lib/http.js";
import { gather } from "../lib/observe.js";
import { openProject } from "../lib/project.js";
import { serveShelf } from "../lib/servers.js";
import { assertEvents, assertItems, brief } from "../lib/shelf.js";

const project = openProject("codegen");
project.run("graphql-codegen", ["--config", "codegen.json", "--errors-only"], { SCHEMA_URL: (await serveShelf()).url });
project.run("tsc");
const app = await import(project.path("out/app.js"));
const [open, locked] = [await serveShelf(), await serveShelf("trusted", project.path("src/gql/persisted-documents.json"))];

describe("GraphQL Code Generator", { timeout: 60_000 }, () => {
  test("a typed query with a deferred fragment gets its data", async () => {
    assert.deepEqual(await app.describeBooks(open.url, [1, 2]), ["Book 1: 100", "Book 2: 200"]);
  });

  test("its manifest is the list of trusted documents", async () => {
    const { hash } = app.Items.__meta__;
    assertItems(await post(locked.url, { documentId: hash }));
    assertItems(await post(locked.url, { extensions: { persistedQuery: { version: 1, sha256Hash: hash } } }));
    assert.deepEqual((await post(locked.url, { query: "{ news }" })).errors.map(brief), [["DOCUMENT_NOT_TRUSTED"]]);
  });

  test("a persisted subscription has both kinds of error", async () => {
    const client = createSseClient({ url: locked.url, retryAttempts: 0 });
    const { results } = await gather((sink) => client.subscribe({ documentId: app.Events.__meta__.hash }, sink));
    assert.deepEqual(results.pop().errors.map(brief), [["CLOSED", "restocked"]]);
    assertEvents(results);
  });
});
