import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";
import { offline } from "./scripts/lib/offline.mjs";

export default defineConfig({
  root: "www",
  // Relative addresses let the site work under any sub-path.
  base: "./",
  resolve: { alias: { "@core": fileURLToPath(new URL("target/pkg", import.meta.url)) } },
  plugins: [offline()],
  worker: { format: "es" },
  build: {
    outDir: "../dist",
    emptyOutDir: true,
    target: "es2022",
    // The content security policy allows no data: addresses.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
  },
});
