// npm run build [-- --quick]: writes the static site to dist/.
import { buildSite } from "./lib/build.mjs";

buildSite({ quick: process.argv.includes("--quick") });
