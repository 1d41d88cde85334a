// npm's "prepare" step, for `npm pack` and for installing from git: builds the package.
import { resolve } from "node:path";
import { buildPackage } from "./lib/build.mjs";
import { root } from "./lib/shell.mjs";

// npm also runs this step after installing a checkout's own dependencies, when no package is wanted.
const { npm_command: command, INIT_CWD: startedIn = "" } = process.env;
if (!["install", "ci"].includes(command) || resolve(startedIn) !== resolve(root)) {
  buildPackage();
}
