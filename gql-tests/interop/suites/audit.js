// The audits of GraphQL over HTTP.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { serverAudits } from "graphql-http";

import { build, start } from "../lib/servers.js";

const server = await start(build("-p", "gql-tests", "--bin", "conformance"), { args: ["--serve", "0"] });
after(server.stop);

const audits = serverAudits({ url: server.url });
assert.equal(audits.length, 61);
for (const { id, name, fn } of audits) {
  test(`${id} ${name}`, { timeout: 30_000 }, async () => {
    const { status, reason } = await fn();
    assert.equal(status, "ok", reason);
  });
}
