// npm test [-- lint rust browser]: every check, or the named groups.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { buildPackage, buildSite } from "./lib/build.mjs";
import {
  ensureChromium,
  ensureFirefox,
  ensureLinters,
  ensureNodeModules,
  ensureWasmToolchain,
} from "./lib/install.mjs";
import { fail, root, run, runTool, say } from "./lib/shell.mjs";

const groups = {
  lint() {
    ensureNodeModules();
    ensureLinters();
    runTool("biome", ["ci"]);
    run(process.execPath, ["--test", "--test-reporter=spec", "scripts/lib/imports.test.mjs"]);
    run("cargo", ["fmt", "--check"]);
    run("rustfmt", ["--check", "--edition=2024", "scripts/bindgen/bindgen.rs", ".fuzz/fuzz_targets/read.rs"]);
    run("cargo", ["clippy", "--all-targets", "--all-features", "--", "-D", "warnings"]);
    // The fuzz target, on the crate's own versions and without libFuzzer's C++.
    copyFileSync(join(root, "Cargo.lock"), join(root, ".fuzz/Cargo.lock"));
    const fuzz = ["--manifest-path=.fuzz/Cargo.toml", "--target-dir=target", "--no-default-features"];
    run("cargo", ["clippy", ...fuzz, "--", "-D", "warnings"]);
  },
  rust() {
    // Clippy has checked the examples, so they are not built.
    run("cargo", ["test", "--lib", "--tests"]);
    run("cargo", ["test", "--doc"]);
  },
  browser() {
    ensureChromium();
    ensureFirefox();
    buildSite({ quick: true });
    buildPackage({ quick: true });
    // The page's types include the generated bindings, so this cannot run before the build.
    runTool("tsc", []);
    // The tests compare the page with the command line. With a test's dependencies it is the build of `cargo test`.
    run("cargo", ["build", "--bin", "depthlab", "--test", "core"]);
    const files = readdirSync(join(root, "tests/browser")).filter((name) => name.endsWith(".test.mjs"));
    const paths = files.map((name) => `tests/browser/${name}`);
    run(process.execPath, ["--test", "--test-concurrency=2", "--test-reporter=spec", ...paths]);
  },
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(groups, name));
if (unknown) fail(`There are no "${unknown}" checks. Choose from: ${Object.keys(groups).join(", ")}.`);

/** Compiles the page while the other groups run, since each leaves a core idle at times. */
function buildMeanwhile() {
  ensureNodeModules();
  ensureWasmToolchain();
  // Its output is left out: if it fails, the browser group builds again and says why.
  const child = spawn(process.execPath, ["scripts/build.mjs", "--quick"], { cwd: root, stdio: "ignore" });
  process.on("exit", () => child.kill());
  return once(child, "exit");
}

const building = asked.length === 0 && buildMeanwhile();
for (const name of asked.length > 0 ? asked : Object.keys(groups)) {
  if (name === "browser") await building;
  say(`Checks: ${name}`);
  groups[name]();
}
