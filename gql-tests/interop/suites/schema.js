// graphql-js rebuilds the conformance schema from our introspection result and from our SDL.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { GraphQLSchema, buildClientSchema, buildSchema, getIntrospectionQuery, lexicographicSortSchema, printSchema, validateSchema } from "graphql-17";

import { build, root } from "../lib/servers.js";

const program = build("-p", "gql-tests", "--bin", "conformance");
const canonical = (schema) => printSchema(lexicographicSortSchema(schema));
const expected = canonical(buildSchema(readFileSync(`${root}gql-tests/conformance/schema.graphql`, "utf8")));

function assertSame(schema) {
  assert.deepEqual(validateSchema(schema), []);
  // The driver opts in to incremental delivery, whose two directives the file leaves unsaid.
  const isIncremental = ({ name }) => name === "defer" || name === "stream";
  assert.equal(schema.getDirectives().filter(isIncremental).length, 2);
  const directives = schema.getDirectives().filter((directive) => !isIncremental(directive));
  assert.equal(canonical(new GraphQLSchema({ ...schema.toConfig(), directives })), expected);
}

test("from the SDL", () => {
  assertSame(buildSchema(execFileSync(program, ["--sdl"], { encoding: "utf8" })));
});

test("from introspection", () => {
  const query = getIntrospectionQuery({
    directiveIsRepeatable: true,
    experimentalDirectiveDeprecation: true,
    inputValueDeprecation: true,
    oneOf: true,
    schemaDescription: true,
    specifiedByUrl: true,
  });
  const [response] = JSON.parse(execFileSync(program, { input: `${JSON.stringify({ query })}\n`, encoding: "utf8" }));
  assertSame(buildClientSchema(response.data));
});
