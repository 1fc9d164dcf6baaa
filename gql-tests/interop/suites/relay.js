// Relay, with artifacts from its own compiler. The server runs only the documents that it persisted.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe, test } from "node:test";

import { buildClientSchema, getIntrospectionQuery, printSchema } from "graphql";
import { createClient } from "graphql-ws";
import { meros } from "meros/browser";
import relay from "relay-runtime";
import WebSocket from "ws";

import { post } from "../lib/http.js";
import { gather } from "../lib/observe.js";
import { openProject } from "../lib/project.js";
import { serveShelf } from "../lib/servers.js";
import { brief, file, uploaded } from "../lib/shelf.js";

const { Environment, Network, Observable, commitMutation, createOperationDescriptor, getSingularSelector, requestSubscription } = relay;

const project = openProject("relay");
const { data: introspection } = await post((await serveShelf()).url, { query: getIntrospectionQuery() });
writeFileSync(project.path("schema.graphql"), printSchema(buildClientSchema(introspection)));
writeFileSync(project.path("persisted.json"), "{}");
project.run("relay-compiler");
const server = await serveShelf("trusted", project.path("persisted.json"));
const artifact = async (name) => (await import(project.path(`src/__generated__/${name}.graphql.js`))).default;

// Relay leaves the network to the application. From here to `connect` is what one would write.

function encode(request, uploadables) {
  if (!uploadables) return { body: JSON.stringify(request), headers: { "content-type": "application/json" } };
  const body = new FormData();
  body.append("operations", JSON.stringify(request));
  body.append("map", JSON.stringify(Object.fromEntries(Object.keys(uploadables).map((path) => [path, [`variables.${path}`]]))));
  Object.entries(uploadables).forEach(([path, content]) => body.append(path, content));
  return { body, headers: { "graphql-require-preflight": "1" } };
}

/** Relay takes each entry as a response of its own, and a streamed item as `data`. */
function flatten(payload) {
  if (!payload.incremental) return [payload];
  return payload.incremental.flatMap(({ items, ...entry }) =>
    items ? items.map((data, index) => ({ ...entry, data, path: entry.path.with(-1, entry.path.at(-1) + index) })) : [entry],
  );
}

function fetchOperation({ id }, variables, _cache, uploadables) {
  return Observable.create((sink) => {
    const { body, headers } = encode({ doc_id: id, variables }, uploadables);
    const accept = "multipart/mixed;deferSpec=20220824, application/json";
    const read = async (response) => {
      const parts = await meros(response);
      if (parts instanceof Response) return sink.next(await parts.json());
      for await (const { body } of parts) flatten(body).forEach((entry) => sink.next(entry));
    };
    fetch(server.url, { method: "POST", body, headers: { ...headers, accept } }).then(read).then(sink.complete, sink.error);
  });
}

function subscribe({ id }, variables) {
  const client = createClient({ url: server.wsUrl, webSocketImpl: WebSocket });
  return Observable.create((sink) => client.subscribe({ doc_id: id, query: "", variables }, sink));
}

const connect = () => new Environment({ network: Network.create(fetchOperation, subscribe) });

/** Runs a query to its end, and gives a reader of the store that allows no missing data. */
async function load(name) {
  const environment = connect();
  const operation = createOperationDescriptor(await artifact(name), {});
  const { results, error } = await gather((sink) => environment.execute({ operation }).subscribe(sink));
  assert.ifError(error);
  const read = (selector) => {
    const { data, isMissingData } = environment.lookup(selector);
    assert.equal(isMissingData, false);
    return data;
  };
  return { responses: results, data: read(operation.fragment), read: (fragment, owner) => read(getSingularSelector(fragment, owner)) };
}

describe("Relay", { timeout: 60_000 }, () => {
  test("a persisted query has partial data, with its error", async () => {
    const { responses, data } = await load("shelfPartialQuery");
    assert.deepEqual(data.books, [{ title: "Book 1" }, null, { title: "Book 2" }]);
    assert.deepEqual(responses[0].errors.map(brief), [["NOT_FOUND", "books", 1]]);
  });

  test("deferred fragments can be read, although some or all of their fields came earlier", async () => {
    const { responses, data, read } = await load("shelfDeferQuery");
    const [details, title] = await Promise.all(["shelfDetails", "shelfTitle"].map(artifact));
    const books = data.books.map((book) => {
      const { sequels, ...own } = read(details, book);
      return [own, read(title, book).title, sequels.map((sequel) => [read(title, sequel).title, sequel.pages])];
    });
    assert.deepEqual(books, [
      [{ title: "Book 1", pages: 100 }, "Book 1", [["Book 11", 1100], ["Book 12", 1200]]],
      [{ title: "Book 2", pages: 200 }, "Book 2", [["Book 12", 1200], ["Book 13", 1300]]],
    ]);
    // The first, two for each book, and one for each sequel.
    assert.equal(responses.length, 9);
  });

  test("a streamed list is whole", async () => {
    const { responses, data } = await load("shelfStreamQuery");
    assert.deepEqual([responses.length, data.books.map(({ title }) => title)], [3, ["Book 1", "Book 2", "Book 4"]]);
  });

  async function listen(numbers) {
    const config = { subscription: await artifact("shelfSubscription"), variables: { numbers } };
    const { results, error } = await gather(({ next, error, complete }) =>
      requestSubscription(connect(), { ...config, onNext: next, onError: error, onCompleted: complete }),
    );
    return { titles: results.map(({ published }) => published.title), error };
  }

  test("a subscription ends on a terminal error", async () => {
    const { titles, error } = await listen([1, 2, 9, 4]);
    assert.deepEqual([titles, error.map(brief)], [["Book 1", "Book 2"], [["CLOSED", "published"]]]);
  });

  test("a transient error reaches the user too, and Relay itself stops at an event without data", async () => {
    const { titles, error } = await listen([1, 3, 2]);
    assert.deepEqual([titles, error.source.errors.map(brief)], [["Book 1"], [["NOT_FOUND", "published"]]]);
  });

  test("a file is uploaded", async () => {
    const config = { mutation: await artifact("shelfUploadMutation"), variables: { files: [null] }, uploadables: { "files.0": file() } };
    assert.deepEqual(await new Promise((onCompleted, onError) => commitMutation(connect(), { ...config, onCompleted, onError })), uploaded);
  });
});
