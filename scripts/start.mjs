// npm start [-- --port N]: installs what is missing, builds, and serves the page.
import { buildSite } from "./lib/build.mjs";
import { runTool } from "./lib/shell.mjs";

buildSite({ quick: true });
runTool("vite", ["preview", ...process.argv.slice(2)]);
