// Run-time schemas against graphql-js: random schemas, operations and data, and GitHub's public schema.
//
// CASES sets how many operations run (3,000), and SEED the first schema's seed (0).

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import {
  buildClientSchema, buildSchema, getArgumentValues, getIntrospectionQuery, graphqlSync, lexicographicSortSchema, parse,
  print, printSchema, validateSchema, visit,
} from "graphql-17";

import { randomOperation, randomResult } from "../lib/random-request.js";
import { randomSdl } from "../lib/random-schema.js";
import { Random } from "../lib/random.js";
import { build } from "../lib/servers.js";

const CASES = Number(process.env.CASES ?? 3000);
const SEED = Number(process.env.SEED ?? 0);
const OPERATIONS_FOR_EACH_SCHEMA = 25;
const INTROSPECTION = getIntrospectionQuery({
  directiveIsRepeatable: true,
  inputValueDeprecation: true,
  oneOf: true,
  schemaDescription: true,
  specifiedByUrl: true,
});

const program = process.env.CONFORMANCE ?? build("-p", "gql-tests", "--bin", "conformance");
const folder = mkdtempSync(join(tmpdir(), "gql-dynamic-"));
after(() => rmSync(folder, { recursive: true }));

function drive(sdl, args, requests = []) {
  const file = join(folder, "schema.graphql");
  writeFileSync(file, sdl);
  const input = requests.map((request) => `${JSON.stringify(request)}\n`).join("");
  const { status, stdout, stderr } = spawnSync(program, ["--schema", file, ...args], { input, encoding: "utf8", maxBuffer: Infinity });
  assert.ok(status === 0 || (status === 1 && stderr.startsWith("the schema has")), `${stderr}\n${sdl}`);
  return { isBuilt: status === 0, stdout, stderr };
}

/** Each request's only response. */
function answer(sdl, requests) {
  const { isBuilt, stdout, stderr } = drive(sdl, [], requests);
  assert.ok(isBuilt, `${stderr}\n${sdl}`);
  return stdout.trimEnd().split("\n").map((line) => JSON.parse(line)[0]);
}

function assertSameSchema(sdl, expected, introspection) {
  // A directive's locations are a set, so one that is written twice counts once.
  const canonical = (schema) => printSchema(lexicographicSortSchema(schema)).replace(/\b([A-Z_]{4,})( \| \1\b)+/g, "$1");
  assert.equal(canonical(buildSchema(drive(sdl, ["--sdl"]).stdout)), canonical(expected));
  assert.equal(canonical(buildClientSchema(introspection.data)), canonical(expected));
}

/** The schema, or why graphql-js refuses it. */
function judge(sdl) {
  try {
    const schema = buildSchema(sdl);
    // It coerces the arguments of a custom directive only when asked to.
    visit(parse(sdl), { Directive: (node) => void getArgumentValues(schema.getDirective(node.name.value), node) });
    return validateSchema(schema)[0] ?? schema;
  } catch (error) {
    return error;
  }
}

/** Runs an operation in graphql-js, and makes up the data as it is read. */
function expectation(random, schema) {
  const { query, variables } = randomOperation(random, schema);
  const request = { query: random.chance(0.15) ? random.damaged(query) : query, variables, rootValue: {} };
  const withErrors = (value) => (Array.isArray(value) ? value.map(withErrors) : value?.$error ? new Error(value.$error) : value);
  const fieldResolver = (parent, _arguments, _context, { fieldName, returnType }) => {
    if (!(fieldName in parent)) parent[fieldName] = randomResult(random, schema, returnType);
    return withErrors(parent[fieldName]);
  };
  const expected = graphqlSync({ schema, source: request.query, variableValues: variables, rootValue: request.rootValue, fieldResolver });
  return { request, expected };
}

/** Data is compared as text, so that the order of keys counts. Only the data's own messages are compared. */
function essence({ data, errors = [] }) {
  if (data === undefined) return { isRefused: errors.length > 0 };
  const describe = ({ path, message }) => `${path?.join(".")} ${/^error \d+$/.test(message) ? message : ""}`;
  return { data: JSON.stringify(data), errors: errors.map(describe).sort() };
}

test(`${CASES} random operations get the verdict, the data and the error paths of graphql-js`, (t) => {
  const counts = { schemas: 0, invalidSchemas: 0, operations: 0, refused: 0, withErrors: 0 };
  for (let seed = SEED; counts.operations < CASES; seed++) {
    const random = new Random(seed);
    const written = randomSdl(random);
    const sdl = random.chance(0.5) ? random.damaged(written) : written;
    const schema = judge(sdl);
    counts.schemas++;
    if (schema instanceof Error) {
      counts.invalidSchemas++;
      const { isBuilt, stderr } = drive(sdl, ["--sdl"]);
      assert.ok(!isBuilt, `Seed ${seed} should be refused: ${schema.message}\n${sdl}`);
      assert.match(stderr, /schema\.graphql:\d+:\d+|no query type/);
      continue;
    }
    const cases = Array.from({ length: OPERATIONS_FOR_EACH_SCHEMA }, () => expectation(random, schema));
    try {
      const responses = answer(sdl, [...cases.map(({ request }) => request), { query: INTROSPECTION }]);
      assertSameSchema(sdl, schema, responses.pop());
      cases.forEach(({ request, expected }, index) => {
        const story = [request, expected, responses[index]].map((part) => JSON.stringify(part)).join("\n");
        assert.deepEqual(essence(responses[index]), essence(expected), `${sdl}\n${story}`);
      });
    } catch (cause) {
      throw new Error(`Seed ${seed} differs`, { cause });
    }
    counts.operations += cases.length;
    counts.refused += cases.filter(({ expected }) => !("data" in expected)).length;
    counts.withErrors += cases.filter(({ expected }) => "data" in expected && expected.errors).length;
  }
  t.diagnostic(JSON.stringify(counts));
  const clean = counts.operations - counts.refused - counts.withErrors;
  assert.ok(Math.min(counts.refused, counts.withErrors, clean) > counts.operations / 10, "each outcome is common");
});

test("GitHub's schema is read whole", () => {
  const original = readFileSync(new URL("../node_modules/@octokit/graphql-schema/schema.graphql", import.meta.url), "utf8");
  const faults = drive(original, ["--sdl"]).stderr.split("\n").filter((line) => line.startsWith("- "));
  const deprecated = faults.map((fault) => fault.match(/^- `(\w+\.\w+)` \(from `.*:\d+:\d+`\) is deprecated, but/)?.[1]);
  const refused = validateSchema(buildSchema(original)).map(({ message }) => message.match(/(\w+\.\w+) must not be deprecated/)?.[1]);
  assert.equal(faults.length, 8);
  assert.deepEqual(deprecated.sort(), refused.sort());

  const withoutDeprecation = (field) => ({ ...field, directives: field.directives.filter(({ name }) => name.value !== "deprecated") });
  const sdl = print(visit(parse(original), {
    ObjectTypeDefinition: (type) => ({
      ...type,
      fields: type.fields.map((field) => (deprecated.includes(`${type.name.value}.${field.name.value}`) ? withoutDeprecation(field) : field)),
    }),
  }));
  const [introspection] = answer(sdl, [{ query: INTROSPECTION }]);
  assertSameSchema(sdl, buildSchema(sdl), introspection);
});
