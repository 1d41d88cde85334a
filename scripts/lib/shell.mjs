// Running other programs from the project's root.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const targetFolder = process.env.CARGO_TARGET_DIR ?? join(root, "target");
export const exe = process.platform === "win32" ? ".exe" : "";

export function say(message) {
  console.log(`\n> ${message}`);
}

export function fail(message) {
  console.error(`\n${message}`);
  process.exit(1);
}

/** Runs a program with its output shown, and ends this script if it fails. */
export function run(program, args, env = {}) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = program === "npm" && process.platform === "win32";
  const options = { cwd: root, stdio: "inherit", env: { ...process.env, ...env }, shell };
  const { status, error } = spawnSync(program, args, options);
  if (status !== 0) fail(`Failed: ${program} ${args.join(" ")}${error ? ` (${error.message})` : ""}`);
}

/** Runs a command that one of the npm dependencies provides. */
export function runTool(tool, args) {
  run("npm", ["exec", "--no", "--", tool, ...args]);
}

/** What a program prints, or undefined if it is missing or fails. */
export function output(program, args) {
  const { status, stdout } = spawnSync(program, args, { cwd: root, encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

/** The full path of the first of `names` that is on PATH. */
export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name + exe))).find(existsSync);
}
