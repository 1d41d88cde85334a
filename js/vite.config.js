// Makes one file of `depthlab/decode`, as tsc compiled it, with its bindings and its wasm module.
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { defineConfig } from "vite";

const module = readFileSync(new URL("../target/pkg/decoder_bg.wasm", import.meta.url));

export default defineConfig({
  root: import.meta.dirname,
  define: { DEFLATED_MODULE: JSON.stringify(deflateSync(module, { level: 9 }).toString("base64")) },
  build: {
    lib: { entry: "dist/decode.js", formats: ["es"], fileName: "decode" },
    emptyOutDir: false,
    target: "es2022",
    rolldownOptions: { output: { minify: true } },
  },
});
