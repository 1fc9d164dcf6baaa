// Two instances of the `redis` example, which share events and persisted queries through a real Redis.
// Needs: redis-server

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { createClient } from "graphql-ws";
import WebSocket from "ws";

import { post } from "../lib/http.js";
import { build, freePort, start } from "../lib/servers.js";

const program = build("--example", "redis");
const limit = { timeout: 60_000 };

async function startRedis(port) {
  const redis = spawn("redis-server", ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""]);
  process.once("exit", () => redis.kill("SIGKILL"));
  for await (const line of createInterface({ input: redis.stdout })) {
    if (line.includes("Ready to accept connections")) {
      redis.stdout.resume();
      return redis;
    }
  }
  throw new Error("Redis did not start");
}

async function crash(redis) {
  redis.kill("SIGKILL");
  await once(redis, "exit");
}

const say = (server, text) => post(server.url, { query: `mutation { say(text: "${text}") }` });
const code = (response) => response.errors?.[0].extensions.code;

/** Subscribes, and gives a function that waits for the next message or error code. */
async function listen(t, server) {
  const listeners = async () => Number((await post(server.url, { query: "{ listeners }" })).data.listeners);
  while ((await listeners()) > 0) await sleep(20);
  const client = createClient({ url: server.wsUrl, webSocketImpl: WebSocket, retryAttempts: 0 });
  t.after(() => client.dispose());
  const events = client.iterate({ query: "subscription { messages }" });
  while ((await listeners()) === 0) await sleep(20);
  return async () => {
    const { value } = await events.next();
    return code(value) ?? value.data.messages;
  };
}

/** An instance finds out that Redis is back by trying. */
async function sayOncePossible(server, text) {
  while (code(await say(server, text))) await sleep(50);
}

test("without Redis, one instance serves its own subscribers", limit, async (t) => {
  const server = await start(program);
  const next = await listen(t, server);
  t.after(server.stop);
  await say(server, "alone");
  assert.equal(await next(), "alone");
});

describe("two instances", limit, () => {
  let port, redis, one, other;
  before(async () => {
    port = await freePort();
    redis = await startRedis(port);
    [one, other] = await Promise.all([0, 1].map(() => start(program, { args: [`redis://127.0.0.1:${port}`] })));
  });
  after(async () => {
    await Promise.all([one?.stop(), other?.stop()]);
    await crash(redis);
  });

  test("a query persisted on one is known to the other", async () => {
    const query = "{ __typename }";
    const extensions = { persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(query).digest("hex") } };
    assert.equal(code(await post(other.url, { extensions })), "PERSISTED_QUERY_NOT_FOUND");
    await post(one.url, { query, extensions });
    assert.deepEqual(await post(other.url, { extensions }), { data: { __typename: "Query" } });
  });

  test("a mutation on one reaches a subscriber on the other, also after Redis restarts", async (t) => {
    const next = await listen(t, other);
    await say(one, "before");
    assert.equal(await next(), "before");

    await crash(redis);
    assert.equal(await next(), "DISCONNECTED");
    assert.equal(code(await say(one, "during")), "UNAVAILABLE");

    redis = await startRedis(port);
    assert.equal(await next(), "RECONNECTED");
    await sayOncePossible(one, "after");
    assert.equal(await next(), "after");
  });

  test("a Redis that hangs counts as lost", async (t) => {
    const next = await listen(t, other);
    redis.kill("SIGSTOP");
    assert.equal(await next(), "DISCONNECTED");
    redis.kill("SIGCONT");
    assert.equal(await next(), "RECONNECTED");
    await sayOncePossible(one, "awake");
    assert.equal(await next(), "awake");
  });
});

test("an instance publishes again after its connections went silent for good", limit, async (t) => {
  const port = await freePort();
  const redis = await startRedis(port);
  const sockets = [];
  const proxy = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    near.pipe(far).pipe(near);
    for (const socket of [near, far]) sockets.push(socket.on("error", () => {}));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const server = await start(program, { args: [`redis://127.0.0.1:${proxy.address().port}`] });
  const next = await listen(t, server);
  t.after(async () => {
    await server.stop();
    sockets.forEach((socket) => socket.destroy());
    proxy.close();
    await crash(redis);
  });
  await say(server, "before");
  assert.equal(await next(), "before");

  // As when a firewall forgets them: they stay open and carry nothing, while new ones work.
  sockets.forEach((socket) => socket.unpipe());
  assert.equal(code(await say(server, "lost")), "UNAVAILABLE");
  assert.deepEqual([await next(), await next()], ["DISCONNECTED", "RECONNECTED"]);
  assert.equal(code(await say(server, "after")), undefined);
  assert.equal(await next(), "after");
});
