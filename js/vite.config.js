// Bundles `depthlab/decode` and the networks' weights into one module.
import { defineConfig } from "vite";

export default defineConfig({
  root: import.meta.dirname,
  assetsInclude: ["**/weights.bin"],
  build: {
    lib: { entry: "decode.ts", formats: ["es"], fileName: "decode" },
    emptyOutDir: false,
    target: "es2022",
    // Engines fold a `const` into the inner loops, but not a `var`.
    rolldownOptions: { output: { minify: true, topLevelVar: false } },
  },
});
