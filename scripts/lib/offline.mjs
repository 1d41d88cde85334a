// A Vite plugin that writes the service worker, with the list of the files that it keeps.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./shell.mjs";

/** The rival codecs and the video libraries are megabytes that most visits never need, so they are kept when first used. */
const ON_DEMAND = /avif|jxl|\/(track|muxer|src|gif)-/i;

export function offline() {
  return {
    name: "offline",
    enforce: "post",
    generateBundle(_, bundle) {
      const assets = Object.keys(bundle).filter((name) => name.startsWith("assets/"));
      // The page names its scripts by their hashes, and they name all the rest.
      const version = createHash("sha256").update(bundle["index.html"].source).digest("hex").slice(0, 16);
      const release = { version, files: assets.filter((name) => !ON_DEMAND.test(name)) };
      const worker = readFileSync(join(root, "www/service-worker.js"), "utf8");
      const source = `const RELEASE = ${JSON.stringify(release)};\n${worker}`;
      this.emitFile({ type: "asset", fileName: "service-worker.js", source });
    },
  };
}
