// Each codec's time and peak memory on one map, natively and in wasm.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "../scripts/lib/shell.mjs";

/** One record for each codec, from benches/codecs.rs. */
export function nativeCodecs(folder) {
  const options = { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  const lines = execFileSync("cargo", ["bench", "-q", "--bench", "codecs", "--", folder], options);
  return lines.trim().split("\n").map(JSON.parse);
}

/** `folder` holds a scene, and is relative to the project's root. */
export async function codecs(inWorker, folder) {
  const names = readdirSync(join(root, folder));
  const rows = {};
  for (const native of nativeCodecs(folder)) {
    const wasm = await inWorker("codecs", { folder, names, codec: native.codec });
    const row = {};
    for (const job of ["pass", "search", "decode"]) {
      row[`${job} ms`] = Number(native[job].ms.toPrecision(3));
      row[`${job} wasm/native`] = Number((wasm[job] / native[job].ms).toFixed(2));
    }
    rows[native.codec] = { ...row, "peak bytes/pixel": Math.round(native.search.bytes / native.pixels) };
  }
  return rows;
}
