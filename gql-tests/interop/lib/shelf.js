// What every client is asked of the schema in `src/transport.rs`, and what its user must get.

import assert from "node:assert/strict";

export const ITEMS = "{ items(ids: [1, 3, 2]) { id } }";
export const EVENTS = "subscription { restocked(ids: [1, 3, 2, 9, 4]) { id } }";
export const UPLOAD = "mutation($files: [Upload!]!) { upload(files: $files) { name contentType hex } }";

export const file = () => new File([Uint8Array.of(0, 13, 10, 255)], "a.png", { type: "image/png" });
export const uploaded = { upload: [{ name: "a.png", contentType: "image/png", hex: "000d0aff" }] };

/** @typedef {{extensions: {code: string}, path?: (string | number)[]}} ShelfError */
/** @typedef {{data?: any, errors: ShelfError[]}} Result */

/** @param {ShelfError} error */
export const brief = (error) => [error.extensions.code, ...(error.path ?? [])];

/** @param {Result} result The answer to `ITEMS`. */
export function assertItems({ data, errors }) {
  assert.deepEqual(data.items.map((/** @type {{id: number}?} */ item) => item && item.id), [1, null, 2]);
  assert.deepEqual(errors.map(brief), [["NOT_FOUND", "items", 1]]);
}

/** @param {Result[]} results The events of `EVENTS`, up to its terminal error. */
export function assertEvents(results) {
  assert.deepEqual(results.map(({ data }) => data?.restocked.id), [1, undefined, 2]);
  assert.deepEqual(results[1].errors.map(brief), [["NOT_FOUND", "restocked"]]);
}

/** Queries with `@defer` and `@stream`: each with its data and errors, once all parts are merged. */
export const INCREMENTAL = {
  "a deferred fragment": ["{ item(id: 1) { id ... @defer { again: id } } }", { item: { id: 1, again: 1 } }, []],
  "a fragment that fails": ["{ item(id: 1) { id ... @defer { broken } } }", { item: { id: 1 } }, [["NOT_FOUND", "item", "broken"]]],
  "a fragment that adds to the items of a list": [
    "{ books(numbers: [1, 2]) { id } ... @defer { books(numbers: [1, 2]) { pages } } }",
    { books: [{ id: "book1", pages: 100 }, { id: "book2", pages: 200 }] },
    [],
  ],
  "a streamed list with a null": [
    "{ items(ids: [1, 2, 3, 4]) @stream(initialCount: 1) { id } }",
    { items: [{ id: 1 }, { id: 2 }, null, { id: 4 }] },
    [["NOT_FOUND", "items", 2]],
  ],
  "a streamed list that fails": [
    "{ all(ids: [1, 2, 3, 4]) @stream(initialCount: 1) { id } }",
    { all: [{ id: 1 }, { id: 2 }] },
    [["NOT_FOUND", "all", 2]],
  ],
  "streams and fragments within a stream": [
    "{ books(numbers: [1]) @stream { id ... @defer { pages } sequels @stream(initialCount: 1) { id } } }",
    { books: [{ id: "book1", pages: 100, sequels: [{ id: "book11" }, { id: "book12" }] }] },
    [],
  ],
};

/**
 * A `fetch` that notes the method and status of each request.
 *
 * @param {string[]} log
 * @returns {typeof fetch}
 */
export const recording = (log) => async (url, init) => {
  const response = await fetch(url, init);
  log.push(`${init?.method} ${response.status}`);
  return response;
};
