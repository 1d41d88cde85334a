// Makes one file of `depthlab/decode`, as tsc compiled it, with its bindings and its wasm module.
import { readFileSync } from "node:fs";
import zopfli from "@gfx/zopfli";
import { defineConfig } from "vite";

const module = readFileSync(new URL("../target/pkg/decoder_bg.wasm", import.meta.url));
// Zopfli packs it 4 % tighter than zlib does.
const deflated = Buffer.from(await zopfli.zlibAsync(module, { numiterations: 10, blocksplittingmax: 0 }));

export default defineConfig({
  root: import.meta.dirname,
  define: { DEFLATED_MODULE: JSON.stringify(deflated.toString("base64")) },
  build: {
    lib: { entry: "dist/decode.js", formats: ["es"], fileName: "decode" },
    emptyOutDir: false,
    target: "es2022",
    rolldownOptions: { output: { minify: true } },
  },
});
