// Each codec's time and peak memory on one map, natively and in wasm.
import { execFileSync } from "node:child_process";
import { root } from "../scripts/lib/shell.mjs";
import { listing } from "./scenes.mjs";
import { rounded } from "./timing.mjs";

/** For each codec that takes the map: its record from benches/codecs.rs, and the same jobs' times in `wasm`. */
export async function measure({ inWorker }, folder, ...flags) {
  const options = { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  const lines = execFileSync("cargo", ["bench", "-q", "--bench", "codecs", "--", folder, ...flags], options);
  const records = lines.trim().split("\n").map(JSON.parse);
  for (const record of records) {
    const { codec, budget } = record;
    record.wasm = await inWorker("codecs", { files: listing(folder), codec, budget });
  }
  return records;
}

export async function run(chromium, folder) {
  const rows = {};
  for (const { codec, pixels, wasm, ...native } of await measure(chromium, folder, "--search")) {
    rows[codec] = {};
    for (const job of ["pass", "search", "decode"]) {
      rows[codec][`${job} ms`] = rounded(native[job].ms);
      rows[codec][`${job} wasm/native`] = rounded(wasm[job] / native[job].ms);
    }
    rows[codec]["peak bytes/pixel"] = Math.round(native.search.bytes / pixels);
  }
  return rows;
}
