// An application whose types and persisted documents are generated from the running server.

import { request } from "graphql-request";

import { graphql } from "./gql/index.js";

const Titles = graphql(`
  query Titles($numbers: [Int!]!) {
    books(numbers: $numbers) { title ... @defer { pages } }
  }
`);

export const Items = graphql(`
  query Items { items(ids: [1, 3, 2]) { id } }
`);

export const Events = graphql(`
  subscription Events { restocked(ids: [1, 3, 2, 9, 4]) { id } }
`);

export async function describeBooks(url: string, numbers: number[]): Promise<string[]> {
  const { books } = await request(url, Titles, { numbers });
  // @ts-expect-error An item that can fail is nullable.
  books satisfies { title: string }[];
  return books.map((book) => `${book?.title}: ${book?.pages}`);
}
