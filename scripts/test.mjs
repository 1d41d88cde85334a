// npm test [-- lint rust browser]: every check, or the named groups.
import { copyFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { buildPackage, buildSite } from "./lib/build.mjs";
import { ensureChromium, ensureFirefox, ensureLinters, ensureNodeModules } from "./lib/install.mjs";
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
    // The tests compare the page with the command line.
    run("cargo", ["build"]);
    const files = readdirSync(join(root, "tests/browser")).filter((name) => name.endsWith(".test.mjs"));
    const paths = files.map((name) => `tests/browser/${name}`);
    run(process.execPath, ["--test", "--test-concurrency=1", "--test-reporter=spec", ...paths]);
  },
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(groups, name));
if (unknown) fail(`There are no "${unknown}" checks. Choose from: ${Object.keys(groups).join(", ")}.`);
for (const name of asked.length > 0 ? asked : Object.keys(groups)) {
  say(`Checks: ${name}`);
  groups[name]();
}
