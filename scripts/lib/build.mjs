// The build's steps: Rust to wasm in target/pkg, then the site in dist/.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ensureNodeModules, ensureWasmToolchain, WASM_TARGET } from "./install.mjs";
import { exe, root, run, runTool, say } from "./shell.mjs";

const PACKAGE = join(root, "target/pkg");

/** A quick build has no LTO and no wasm-opt, and is incremental. */
export function buildWasm({ quick }) {
  ensureNodeModules();
  const { name, cargo, flags, env } = ensureWasmToolchain();
  // Two compilers in one target folder would keep rebuilding each other's work.
  const folder = join(root, `target/wasm-${name}`);
  const profile = quick ? "wasm-quick" : "release";

  say("Compiling the core to wasm (a few minutes the first time)");
  const what = ["--lib", "--crate-type", "cdylib", "--no-default-features", "--features", "wasm"];
  const how = ["--profile", profile, "--target", WASM_TARGET, "--target-dir", folder, ...flags];
  run(cargo, ["rustc", ...what, ...how], { ...env, RUSTFLAGS: "-C target-feature=+simd128" });

  say("Writing its JavaScript bindings");
  const helper = join(root, "target/bindgen");
  run("cargo", ["build", "--manifest-path", "scripts/bindgen/Cargo.toml", "--target-dir", helper]);
  run(join(helper, `debug/depthlab-bindgen${exe}`), [
    join(folder, WASM_TARGET, profile, "depthlab.wasm"),
    PACKAGE,
  ]);

  if (quick) return;
  say("Optimising it");
  const module = join(PACKAGE, "depthlab_bg.wasm");
  const features = [
    "simd",
    "bulk-memory",
    "nontrapping-float-to-int",
    "sign-ext",
    "reference-types",
    "multivalue",
  ];
  runTool("wasm-opt", ["-O2", ...features.map((feature) => `--enable-${feature}`), module, "-o", module]);
}

/** Puts the module that was built last where the npm package's entry looks for it. */
export function fillPackage() {
  for (const name of ["depthlab.js", "depthlab_bg.wasm"])
    cpSync(join(PACKAGE, name), join(root, "js/wasm", name));
}

export function buildSite({ quick }) {
  buildWasm({ quick });
  say("Bundling the page");
  runTool("vite", ["build"]);
}
