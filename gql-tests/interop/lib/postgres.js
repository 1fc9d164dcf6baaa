// A throwaway PostgreSQL on loopback.

import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

import { freePort } from "./servers.js";

/**
 * Debian keeps the server's programs off the PATH.
 *
 * @param {string} name
 */
function program(name) {
  const versions = existsSync("/usr/lib/postgresql") ? readdirSync("/usr/lib/postgresql") : [];
  return versions.map((version) => `/usr/lib/postgresql/${version}/bin/${name}`).findLast(existsSync) ?? name;
}

/** @returns {{uid?: number, gid?: number}} Who runs the server, which refuses to run as root. */
function owner() {
  const id = (/** @type {string} */ flag) => Number(execFileSync("id", [flag, "nobody"]));
  return process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : {};
}

/**
 * Waits until `check` holds.
 *
 * @param {() => unknown} check
 */
export async function until(check) {
  while (!(await check())) await sleep(20);
}

export class Postgres {
  #directory = mkdtempSync(join(tmpdir(), "gql-postgres-"));
  #options = { ...owner(), cwd: this.#directory };
  #port = 0;
  /** @type {string[]} */
  #log = [];
  /** @type {import("node:child_process").ChildProcess | undefined} */
  #server;

  static async create() {
    const postgres = new Postgres();
    const { uid, gid, cwd } = postgres.#options;
    if (uid && gid) chownSync(cwd, uid, gid);
    const settings = ["--auth=trust", "--username=tracker", "--encoding=UTF8", "--no-locale", "--no-sync"];
    execFileSync(program("initdb"), [...settings, cwd], postgres.#options);
    postgres.#port = await freePort();
    process.once("exit", () => postgres.#server?.kill("SIGQUIT"));
    await postgres.start();
    return postgres;
  }

  get url() {
    return `postgres://tracker@127.0.0.1:${this.#port}/postgres`;
  }

  async start() {
    const settings = {
      listen_addresses: "127.0.0.1",
      port: this.#port,
      unix_socket_directories: "",
      // The tests crash the server, but not the machine.
      fsync: "off",
      log_statement: "all",
      log_line_prefix: "",
    };
    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    const server = spawn(program("postgres"), ["-D", this.#directory, ...flags], this.#options);
    this.#server = server;
    this.#log = [];
    createInterface({ input: server.stderr }).on("line", (line) => this.#log.push(line));
    await until(() => {
      if (server.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${this.#log.join("\n")}`);
      return this.#log.some((line) => line.includes("ready to accept connections"));
    });
  }

  /** Ends every process of the server at once, so that its next start must recover. */
  async crash() {
    if (this.#server?.kill("SIGQUIT")) await once(this.#server, "exit");
  }

  async remove() {
    await this.crash();
    rmSync(this.#directory, { recursive: true });
  }

  /**
   * Runs SQL, and gives its rows with `|` between the columns.
   *
   * @param {string} sql
   */
  async rows(sql) {
    const { stdout } = await promisify(execFile)(program("psql"), ["-XAtq", this.url, "--command", sql]);
    return stdout.split("\n").filter(Boolean);
  }

  /**
   * Stops all writes to a table, and gives the function that lets them go on.
   *
   * @param {string} table
   */
  async lock(table) {
    const session = spawn(program("psql"), ["-XAtq", this.url], { stdio: ["pipe", "pipe", "ignore"] });
    const exited = once(session, "exit");
    session.stdin.write(`BEGIN; LOCK ${table} IN SHARE MODE; SELECT 'locked';\n`);
    await once(session.stdout, "data");
    return async () => {
      session.stdin.end();
      await exited;
    };
  }

  /** Waits until a statement waits for a lock. */
  blocked() {
    return until(async () => (await this.rows("SELECT 1 FROM pg_locks WHERE NOT granted")).length > 0);
  }

  /**
   * Counts the statements with parameters that the server runs during `work`.
   *
   * @param {() => Promise<unknown>} work
   */
  async countStatements(work) {
    const start = await this.#mark();
    await work();
    const end = await this.#mark();
    return this.#log.slice(start, end).filter((line) => line.startsWith("LOG:  execute")).length;
  }

  /** Gives a place in the log that comes after every statement so far. */
  async #mark() {
    const sql = `SELECT 'mark ${this.#log.length}'`;
    const place = () => this.#log.findLastIndex((line) => line.endsWith(sql));
    await this.rows(sql);
    await until(() => place() >= 0);
    return place();
  }
}
