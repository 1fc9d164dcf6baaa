// graphql-jit's side of the benchmarks, which `src/also/jit.rs` drives through standard input.
//
// The first line holds the rows and a query, and is answered with the response.
// Each later line is a number of runs, and is answered with the nanoseconds that they took.

import { createInterface } from "node:readline";

import { buildSchema, parse } from "graphql";
import { compileQuery, isCompiledQuery } from "graphql-jit";

/** @typedef {{ users: object[], articles: object[], query: string }} Setup */

const SDL = `
  type User { id: Int! age: Int! score: Float! active: Boolean! name: String! email: String! city: String! }
  type Article { id: Int! body: String! }
  type Query { user(id: Int!): User! users(n: Int!): [User!]! articles(n: Int!): [Article!]! }
`;

/**
 * Waits once, and makes the rows anew. They share their strings, which JavaScript never copies.
 *
 * @param {object[]} rows
 */
async function fetchRows(rows) {
  await undefined;
  return rows.map((row) => ({ ...row }));
}

/**
 * Compiles the query ahead, and gives a function that answers it in bytes.
 *
 * @param {Setup} setup
 * @returns {() => Promise<Buffer>}
 */
function compile({ users, articles, query }) {
  const schema = buildSchema(SDL);
  const fields = schema.getQueryType()?.getFields() ?? {};
  fields.user.resolve = async (_, { id }) => (await fetchRows([users[id]]))[0];
  fields.users.resolve = (_, { n }) => fetchRows(users.slice(0, n));
  fields.articles.resolve = (_, { n }) => fetchRows(articles.slice(0, n));
  const compiled = compileQuery(schema, parse(query));
  if (!isCompiledQuery(compiled)) throw new Error(JSON.stringify(compiled));
  return async () => Buffer.from(compiled.stringify(await compiled.query(undefined, { isStaff: true }, {})));
}

/** @type {(() => Promise<Buffer>) | undefined} */
let answer;
for await (const line of createInterface({ input: process.stdin })) {
  if (!answer) {
    answer = compile(JSON.parse(line));
    console.log(String(await answer()));
    continue;
  }
  const start = process.hrtime.bigint();
  for (let left = Number(line); left > 0; left--) await answer();
  console.log(String(process.hrtime.bigint() - start));
}
