import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";
import { offline } from "./scripts/lib/offline.mjs";

/** Link previews need their picture's whole address. */
const site = process.env.SITE_URL?.replace(/\/?$/, "/") ?? "./";

export default defineConfig({
  root: "www",
  // Relative addresses let the site work under any sub-path.
  base: "./",
  resolve: { alias: { "@core": fileURLToPath(new URL("target/pkg", import.meta.url)) } },
  plugins: [
    offline(),
    { name: "site", transformIndexHtml: { order: "pre", handler: (html) => html.replace("%SITE%", site) } },
  ],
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
