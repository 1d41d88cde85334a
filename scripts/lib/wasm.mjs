// Compiles the crate to wasm modules in target/pkg, each with its JavaScript bindings.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureNodeModules, ensureWasmToolchain, WASM_TARGET } from "./install.mjs";
import { output, root, run, runTool, say } from "./shell.mjs";

export const MODULES_FOLDER = join(root, "target/pkg");

/** A third less code, for up to a quarter more time. Optimising for size gives little more, at up to five times the time. */
const SMALLER = [
  "-Copt-level=2",
  "-Ccodegen-units=1",
  "-Cllvm-args=-unroll-runtime=false",
  "-Cllvm-args=-unroll-allow-partial=false",
  "-Cllvm-args=-inline-threshold=70",
];

/** src/edition.rs says what `first_view` and `decoder` leave out. */
const MODULES = {
  depthlab: { about: "the whole core", flags: [], simd: true },
  first: {
    about: "what the page's first view needs",
    flags: ["--cfg", "first_view", ...SMALLER],
    simd: true,
  },
  decoder: { about: "the default codec's decoder", flags: ["--cfg", "decoder", ...SMALLER], simd: true },
  scalar: {
    about: "the same without SIMD, for the benchmark",
    flags: ["--cfg", "first_view", ...SMALLER],
    simd: false,
  },
};

/** What Rust's wasm target uses by default. */
const FEATURES = ["bulk-memory", "nontrapping-float-to-int", "sign-ext", "reference-types", "multivalue"];

/** Cargo remembers one build of a library, and would compile each module again after the other. */
function fingerprint(quick) {
  const within = (folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name));
  const sources = ["src", "scripts/bindgen"].flatMap(within);
  const hash = createHash("sha256").update(`${quick} ${output("rustc", ["--version"])}`);
  for (const name of [...sources.sort(), "Cargo.toml", "Cargo.lock", "scripts/lib/wasm.mjs"]) {
    if (statSync(join(root, name)).isFile()) hash.update(name).update(readFileSync(join(root, name)));
  }
  return hash.digest("hex");
}

function build(name, quick) {
  const { about, flags, simd } = MODULES[name];
  const toolchain = ensureWasmToolchain();
  // Two compilers in one target folder would keep rebuilding each other's work.
  const folder = join(root, `target/wasm-${toolchain.name}`);

  say(`Compiling to wasm: ${about} (minutes, the first time)`);
  const what = ["--lib", "--crate-type", "cdylib", "--no-default-features", "--features", "wasm"];
  const how = ["--release", "--target", WASM_TARGET, "--target-dir", folder, ...toolchain.flags];
  const env = { ...toolchain.env, RUSTFLAGS: simd ? "-C target-feature=+simd128" : "" };
  run(toolchain.cargo, ["rustc", ...what, ...how, "--", ...flags], env);

  const helper = ["--package", "depthlab-bindgen", "--profile", "bindgen", "--example", "bindgen"];
  const compiled = join(folder, WASM_TARGET, "release/depthlab.wasm");
  run("cargo", ["run", ...helper, "--", compiled, MODULES_FOLDER, name]);

  if (quick) return;
  const module = join(MODULES_FOLDER, `${name}_bg.wasm`);
  const features = [...FEATURES, ...(simd ? ["simd"] : [])].map((feature) => `--enable-${feature}`);
  runTool("wasm-opt", ["-O2", ...features, module, "-o", module]);
}

/** Builds those of the named modules that are out of date. A quick build skips wasm-opt. */
export function buildWasm(names, { quick = false } = {}) {
  ensureNodeModules();
  const wanted = fingerprint(quick);
  for (const name of names) {
    const stamp = join(MODULES_FOLDER, `${name}.stamp`);
    if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) continue;
    rmSync(stamp, { force: true });
    build(name, quick);
    writeFileSync(stamp, wanted);
  }
}
