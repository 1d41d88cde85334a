// Finds the tools that the build and the tests need, and installs those that are missing.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { fail, onPath, output, root, run, say } from "./shell.mjs";

export const WASM_TARGET = "wasm32-unknown-unknown";

function aptInstall(packages, otherwise) {
  const install = ["install", "-y", "--no-install-recommends", ...packages];
  if (!onPath("apt-get")) fail(otherwise);
  if (process.getuid?.() !== 0) {
    fail(
      `${otherwise}\nOn Debian, run this and try again:\n  sudo apt-get update && sudo apt-get ${install.join(" ")}`,
    );
  }
  say(`Installing ${packages.join(", ")} with apt-get`);
  run("apt-get", ["update"]);
  run("apt-get", install, { DEBIAN_FRONTEND: "noninteractive" });
}

export function ensureNodeModules() {
  const installed = statSync(join(root, "node_modules/.package-lock.json"), { throwIfNoEntry: false });
  if (installed && installed.mtimeMs >= statSync(join(root, "package-lock.json")).mtimeMs) return;
  say("Installing the npm packages");
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
}

function sysroot(rustc = "rustc") {
  return output(rustc, ["--print", "sysroot"]);
}

/** Debian's compiler, which comes with the standard library's source and so can build it for wasm. */
function debianToolchain() {
  const debianRoot = sysroot("/usr/bin/rustc");
  if (!debianRoot || !existsSync("/usr/bin/cargo")) return undefined;
  if (!existsSync(join(debianRoot, "lib/rustlib/src/rust/library"))) return undefined;
  // Debian's compiler has no linker for wasm, and rustup's has.
  const linker = join(output("rustc", ["--print", "target-libdir"]), "../bin/rust-lld");
  return {
    name: "debian",
    cargo: "/usr/bin/cargo",
    flags: ["-Zbuild-std=std,panic_abort"],
    env: {
      RUSTC: "/usr/bin/rustc",
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: linker,
    },
  };
}

/** A cargo that can build for wasm: rustup's if it has or can get the target, otherwise Debian's. */
export function ensureWasmToolchain() {
  if (!sysroot()) fail("Rust is missing. Install it from https://rustup.rs and try again.");
  const standard = { name: "rustup", cargo: "cargo", flags: [], env: {} };
  if (existsSync(join(sysroot(), "lib/rustlib", WASM_TARGET))) return standard;
  // Once the fallback has been built with, asking rustup again would only delay every build.
  const fallback = debianToolchain();
  if (fallback && existsSync(join(root, "target/wasm-debian"))) return fallback;

  say(`Adding the ${WASM_TARGET} target with rustup`);
  if (output("rustup", ["target", "add", WASM_TARGET]) !== undefined) return standard;
  say("rustup could not add it, so Debian's Rust builds the wasm module");
  const advice = `Rust cannot build for wasm. Run: rustup target add ${WASM_TARGET}`;
  if (!fallback) aptInstall(["rustc-web", "cargo-web", "rust-web-src"], advice);
  return debianToolchain() ?? fail(advice);
}

export function ensureLinters() {
  for (const [command, component] of [
    ["fmt", "rustfmt"],
    ["clippy", "clippy"],
  ]) {
    if (output("cargo", [command, "--version"])) continue;
    say(`Adding ${component} with rustup`);
    run("rustup", ["component", "add", component]);
  }
}

export function findChromium() {
  const usualPlaces = [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
  ];
  return (
    process.env.CHROMIUM ??
    onPath("chromium", "chromium-browser", "google-chrome") ??
    usualPlaces.find(existsSync)
  );
}

export function ensureChromium() {
  if (findChromium()) return;
  aptInstall(["chromium"], "Chromium is missing. Install it or Chrome, or set CHROMIUM to its path.");
}

export function findFirefox() {
  const usualPlaces = [
    "/Applications/Firefox.app/Contents/MacOS/firefox",
    "C:\\Program Files\\Mozilla Firefox\\firefox.exe",
  ];
  return process.env.FIREFOX ?? onPath("firefox-esr", "firefox") ?? usualPlaces.find(existsSync);
}

export function ensureFirefox() {
  if (findFirefox()) return;
  aptInstall(["firefox-esr"], "Firefox is missing. Install it, or set FIREFOX to its path.");
}
