// A real shared cache in front of the endpoint, which obeys only the response's headers.
// Needs: nginx

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { freePort, serveShelf } from "../lib/servers.js";

const [open, members] = [await serveShelf(), await serveShelf("members")];
const port = await freePort();

const folder = mkdtempSync(join(tmpdir(), "gql-nginx-"));
// Its workers run as another user.
chmodSync(folder, 0o755);
const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
writeFileSync(
  join(folder, "nginx.conf"),
  `daemon off;
  pid nginx.pid;
  events {}
  http {
    access_log off;
    ${temporary.join(" ")}
    proxy_cache_path cache keys_zone=shared:1m;
    server {
      listen 127.0.0.1:${port};
      proxy_cache shared;
      add_header X-Cache $upstream_cache_status always;
      location /open { proxy_pass ${open.url}; }
      location /members { proxy_pass ${members.url}; }
    }
  }`,
);
const nginx = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"], { stdio: "inherit" });
process.once("exit", () => nginx.kill());
after(async () => {
  nginx.kill();
  await once(nginx, "exit");
  rmSync(folder, { recursive: true });
});
while (!(await fetch(`http://127.0.0.1:${port}/open`).catch(() => false))) {
  assert.equal(nginx.exitCode, null, "nginx did not start");
  await sleep(20);
}

/** Gives the cache's verdict, and the data or else the status. */
async function ask(path, query, headers) {
  const response = await fetch(`http://127.0.0.1:${port}/${path}?${new URLSearchParams({ query })}`, { headers });
  const { data } = await response.json();
  return [response.headers.get("x-cache"), data ?? response.status];
}

const credentials = {
  Authorization: (user) => ({ authorization: `Bearer ${user}` }),
  Cookie: (user) => ({ cookie: `user=${user}` }),
  Custom: (user) => ({ user }),
};
const news = { news: true };

describe("behind nginx", { timeout: 60_000 }, () => {
  test("an anonymous query is served from the cache, in the media type that was asked for", async () => {
    assert.deepEqual(await ask("open", "{ news }"), ["MISS", news]);
    assert.deepEqual(await ask("open", "{ news }"), ["HIT", news]);
    assert.deepEqual(await ask("open", "{ news }", { accept: "application/graphql-response+json" }), ["MISS", news]);
  });

  for (const [kind, as] of Object.entries(credentials)) {
    test(`${kind}: no user gets another's response`, async () => {
      const query = `query ${kind} { greeting }`;
      for (const user of ["ada", "bob", undefined, "ada", undefined]) {
        const [verdict, data] = await ask("open", query, user && as(user));
        assert.deepEqual(data, { greeting: `Hello, ${user ?? "stranger"}` });
        if (user) assert.equal(verdict, "MISS");
      }
    });

    test(`${kind}: nobody gets from the cache what the endpoint would refuse them`, async () => {
      const query = `query ${kind} { news }`;
      assert.deepEqual(await ask("members", query, as("ada")), ["MISS", news]);
      assert.deepEqual(await ask("members", query), ["MISS", 401]);
      await ask("open", query);
      assert.deepEqual(await ask("open", query), ["HIT", news]);
      assert.deepEqual(await ask("open", query, as("banned")), ["MISS", 403]);
    });
  }
});
