// A folder in which a client's compiler can work as it would in an application.

import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { root } from "./servers.js";

const interop = join(root, "gql-tests/interop");

/**
 * Copies `projects/NAME` to a temporary folder that has our packages.
 *
 * @param {string} name
 * @returns {{path(file: string): string, run(tool: string, args?: string[], env?: Record<string, string>): void}}
 */
export function openProject(name) {
  const folder = mkdtempSync(join(tmpdir(), `gql-${name}-`));
  process.once("exit", () => rmSync(folder, { recursive: true }));
  cpSync(join(interop, "projects", name), folder, { recursive: true });
  symlinkSync(join(interop, "node_modules"), join(folder, "node_modules"));
  return {
    path: (file) => join(folder, file),
    run(tool, args = [], env = {}) {
      const program = join(interop, "node_modules/.bin", tool);
      execFileSync(program, args, { cwd: folder, env: { ...process.env, ...env }, stdio: ["ignore", "inherit", "inherit"] });
    },
  };
}
