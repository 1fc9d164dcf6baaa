// Apollo Client on both formats of incremental delivery, over each transport that it can use.

import assert from "node:assert/strict";
import { after, describe, test } from "node:test";

import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, Observable, gql } from "@apollo/client";
import { Defer20220824Handler, GraphQL17Alpha9Handler } from "@apollo/client/incremental";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { print } from "graphql";
import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import { filter, firstValueFrom } from "rxjs";
import WebSocket from "ws";

import { post } from "../lib/http.js";
import { build, start } from "../lib/servers.js";

const server = await start(build("-p", "gql-tests", "--bin", "interop-server"));
after(server.stop);

/** Only `HttpLink` can ask for a format in `Accept`. The others ask in the request's extensions. */
function withExtensions(extensions, link) {
  return new ApolloLink((operation, forward) => {
    Object.assign(operation.extensions, extensions);
    return forward(operation);
  }).concat(link);
}

function sseLink() {
  const client = createSseClient({ url: server.url, retryAttempts: 0 });
  return new ApolloLink(({ query, extensions }) => new Observable((sink) => client.subscribe({ query: print(query), extensions }, sink)));
}

const links = {
  multipart: () => new HttpLink({ uri: server.url }),
  SSE: (extensions) => withExtensions(extensions, sseLink()),
  WebSocket: (extensions) =>
    withExtensions(extensions, new GraphQLWsLink(createWsClient({ url: server.wsUrl, webSocketImpl: WebSocket }))),
};

const formats = {
  current: [GraphQL17Alpha9Handler, { incrementalSpec: "v0.2" }],
  default: [GraphQL17Alpha9Handler, {}],
  2022: [Defer20220824Handler, { deferSpec: "20220824" }],
};

/** The field `gated` cannot finish before this is called. */
async function release() {
  assert.deepEqual(await post(server.url, { query: "mutation { release }" }), { data: { release: true } });
}

const item = (fields) => ({ __typename: "Item", ...fields });
const paths = ({ error }) => error.errors.map(({ path }) => path);

for (const [format, [Handler, extensions]] of Object.entries(formats)) {
  for (const [transport, link] of Object.entries(links)) {
    describe(`the ${format} format over ${transport}`, { timeout: 60_000 }, () => {
      // A client that names no format gets the errors of a failure in both places where clients look.
      const copies = format === "default" && transport !== "multipart" ? 2 : 1;
      const failedAt = (path) => Array(copies).fill(path);

      function watch(t, query) {
        const client = new ApolloClient({ link: link(extensions), cache: new InMemoryCache(), incrementalHandler: new Handler() });
        const results = client.watchQuery({ query: gql(query), errorPolicy: "all" });
        const subscription = results.subscribe(() => {});
        t.after(() => subscription.unsubscribe());
        const when = (condition) => firstValueFrom(results.pipe(filter(condition)));
        return { first: when(({ data }) => data), last: when(({ loading }) => !loading) };
      }

      test("the first payload comes before a slow deferred field finishes", async (t) => {
        const { first, last } = watch(t, "{ item(id: 1) { id ... @defer { gated } } }");
        const { data, dataState } = await first;
        assert.deepEqual([data, dataState], [{ item: item({ id: 1 }) }, "streaming"]);
        await release();
        assert.deepEqual((await last).data, { item: item({ id: 1, gated: 1 }) });
      });

      test("a failed fragment keeps what was delivered", async (t) => {
        const result = await watch(t, "{ item(id: 1) { id ... @defer { broken } } }").last;
        assert.deepEqual([result.data, paths(result)], [{ item: item({ id: 1 }) }, failedAt(["item", "broken"])]);
      });

      test("a streamed item that cannot be null ends the list, and keeps those before it", async (t) => {
        const result = await watch(t, "{ all(ids: [1, 2, 3, 4]) @stream(initialCount: 1) { id } }").last;
        assert.deepEqual([result.data.all, paths(result)], [[item({ id: 1 }), item({ id: 2 })], failedAt(["all", 2])]);
      });

      test("overlapping fragments merge", async (t) => {
        const books = (fields) => `books(numbers: [1, 2]) { id ${fields} }`;
        const { data } = await watch(t, `{ ${books("")} ... @defer { ${books("title")} } ... @defer { ${books("title pages")} } }`).last;
        assert.deepEqual(data.books, [1, 2].map((n) => ({ __typename: "Book", id: `book${n}`, title: `Book ${n}`, pages: n * 100 })));
      });

      test("a failed streamed item is a null at its index", async (t) => {
        const result = await watch(t, "{ items(ids: [1, 2, 3, 4]) @stream(initialCount: 1) { id } }").last;
        assert.deepEqual(result.data.items, [item({ id: 1 }), item({ id: 2 }), null, item({ id: 4 })]);
        assert.deepEqual(paths(result), [["items", 2]]);
      });
    });
  }
}
