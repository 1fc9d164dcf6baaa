// Python's gql. The checks are in `python/test_gql.py`.

import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { root, serveShelf } from "../lib/servers.js";

const [busy, quiet] = [await serveShelf(), await serveShelf("defaults")];

test("Python's gql", () => {
  execFileSync(".venv/bin/python", ["-B", "-m", "unittest", "--verbose", "python/test_gql.py"], {
    cwd: `${root}gql-tests/interop`,
    env: { ...process.env, GQL_URL: busy.url, GQL_QUIET_URL: quiet.url },
    stdio: "inherit",
    timeout: 120_000,
  });
});
