// GraphiQL in a real browser, on the example `starwars`, with its assets served from node_modules.
// With SCREENSHOT set to a path in the repository, the picture is saved there.
// Needs: chromium

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { resolve } from "node:path";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

import { build, root, start } from "../lib/servers.js";

const program = build("-p", "gql-examples", "--example", "starwars");

/** Serves `/NAME@VERSION/FILE`. Under `/tampered`, each file has one more byte. */
const assets = createServer(({ url }, response) => {
  const [, tampered, name, version, file] = url.match(/^(\/tampered)?\/([\w-]+)@([\d.]+)\/((?:umd\/)?[\w.-]+)$/);
  const read = (path) => readFileSync(new URL(`../node_modules/${name}/${path}`, import.meta.url));
  assert.equal(JSON.parse(read("package.json")).version, version);
  response.setHeader("access-control-allow-origin", "*");
  response.setHeader("content-type", `text/${file.endsWith(".css") ? "css" : "javascript"}; charset=utf-8`);
  response.end(Buffer.concat([read(file), Buffer.from(tampered ? " " : "")]));
}).listen(0, "127.0.0.1");
await once(assets, "listening");
const assetsUrl = `http://127.0.0.1:${assets.address().port}`;

const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic"],
});
after(async () => {
  await browser.close();
  assets.close();
});

const limit = { timeout: 120_000 };

async function open(t, assetsAt) {
  const server = await start(program, { env: { GRAPHIQL_ASSETS: assetsAt } });
  const page = await browser.newPage({ viewport: { width: 1200, height: 1110 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => /^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    await server.stop();
  });
  await page.goto(server.url);
  return { page, faults };
}

/** Runs one operation of the editor, and gives the result once it holds `awaited`. */
async function execute(page, operation, awaited) {
  await page.locator(".graphiql-tab-active", { hasText: "Items" }).waitFor();
  await page.locator(".graphiql-execute-button").click();
  await page.getByRole("menuitem", { name: operation }).click();
  const result = await page.locator(".result-window .CodeMirror").elementHandle();
  await page.waitForFunction(([{ CodeMirror }, text]) => CodeMirror.getValue().includes(text), [result, awaited]);
  return JSON.parse(await result.evaluate(({ CodeMirror }) => CodeMirror.getValue()));
}

test("the page opens on a query with an error for each failed item", limit, async (t) => {
  const { page, faults } = await open(t, assetsUrl);
  const { data, errors } = await execute(page, "Items", "item4");
  assert.deepEqual(data, { myItems: ["item1", "item2", null, "item4", null] });
  assert.deepEqual(errors.map(({ path }) => path), [["myItems", 2], ["myItems", 4]]);
  if (process.env.SCREENSHOT) await page.screenshot({ path: resolve(root, process.env.SCREENSHOT), animations: "disabled" });

  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.locator(".graphiql-doc-explorer").getByRole("link", { name: "Subscription" }).first().waitFor();
  assert.deepEqual(faults, []);
});

test("a subscription runs over WebSocket", limit, async (t) => {
  const { page } = await open(t, assetsUrl);
  const messages = [];
  page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => messages.push(JSON.parse(payload))));
  // GraphiQL shows only the latest result, which is the error that ends the stream.
  const { errors } = await execute(page, "Search", "BACKEND_FAILED");
  assert.deepEqual(errors[0].path, ["search"]);
  const events = messages.filter(({ type }) => type === "next").map(({ payload }) => payload);
  assert.deepEqual(events, [{ data: { search: { name: "Luke Skywalker" } } }]);
});

test("assets that fail their hashes are named on the page", limit, async (t) => {
  const { page } = await open(t, `${assetsUrl}/tampered`);
  const text = await page.getByRole("status").filter({ hasText: "could not start" }).innerText();
  assert.equal(text.match(/\/tampered\//g).length, 4);
});
