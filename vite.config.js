import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";
import { offline } from "./scripts/lib/offline.mjs";

/** Link previews need their picture's whole address. */
const site = process.env.SITE_URL?.replace(/\/?$/, "/") ?? "./";

/** The rows of the papers' table that start with a codec's name. */
const results = readFileSync(new URL("docs/results.md", import.meta.url), "utf8");
const [papers] = /^\| Codec \| The paper's claim .*?\n\n/ms.exec(results);
const claims = [...papers.matchAll(/^\| `(.+?)` \| (.+) \|$/gm)].map(([, codec, rest]) => [
  codec,
  ...rest.split(" | "),
]);

export default defineConfig({
  root: "www",
  // Relative addresses let the site work under any sub-path.
  base: "./",
  resolve: { alias: { "@core": fileURLToPath(new URL("target/pkg", import.meta.url)) } },
  define: { CLAIMS: JSON.stringify(claims) },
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
