// Builds and starts the Rust programs under test.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../..", import.meta.url));

/** @type {string | undefined} */
let shelfProgram;

/**
 * Builds one binary or example, and gives its path.
 *
 * @param {...string} target Cargo's arguments, such as `"--example", "library"`.
 * @returns {string}
 */
export function build(...target) {
  const messages = execFileSync(
    process.env.CARGO ?? "cargo",
    ["build", "--quiet", "--message-format=json-render-diagnostics", ...target],
    { cwd: root, encoding: "utf8", maxBuffer: Infinity, stdio: ["ignore", "pipe", "inherit"] },
  );
  const artifacts = messages.trim().split("\n").map((line) => JSON.parse(line));
  return artifacts.findLast((artifact) => artifact.executable).executable;
}

/** @returns {Promise<number>} A port of loopback, for a program that cannot pick its own. */
export async function freePort() {
  const socket = createServer().listen(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (socket.address());
  await once(socket.close(), "close");
  return port;
}

/**
 * @typedef {object} Server
 * @property {string} url The first loopback address that the program printed.
 * @property {string} wsUrl The same for WebSocket.
 * @property {() => Promise<number | null>} stop Sends Ctrl-C, and gives the exit code.
 */

/**
 * Starts a program on a free port, and waits until it prints its address.
 *
 * @param {string} program
 * @param {{args?: string[], env?: Record<string, string>}} [options]
 * @returns {Promise<Server>}
 */
export async function start(program, { args = [], env = {} } = {}) {
  const child = spawn(program, args, {
    env: { ...process.env, PORT: "0", ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  process.once("exit", () => child.kill("SIGKILL"));
  const exited = once(child, "exit");
  const stop = async () => {
    child.kill("SIGINT");
    const deadline = setTimeout(() => child.kill("SIGKILL"), 10_000);
    const [code] = await exited;
    clearTimeout(deadline);
    return code;
  };
  for await (const line of createInterface({ input: child.stdout })) {
    const url = line.match(/http:\/\/127\.0\.0\.1:\d+\S*/)?.[0];
    if (url) {
      child.stdout.resume();
      return { url, wsUrl: url.replace("http", "ws"), stop };
    }
  }
  throw new Error(`${program} ended without printing its address`);
}

/**
 * Starts `interop-server`, and stops it when the suite ends.
 *
 * @param {...string} args
 * @returns {Promise<Server>}
 */
export async function serveShelf(...args) {
  shelfProgram ??= build("-p", "gql-tests", "--bin", "interop-server");
  const server = await start(shelfProgram, { args });
  after(server.stop);
  return server;
}
