// Prints how long Chromium takes for a frame from two 695×555 views: Middlebury's usual size.
import { cpus } from "node:os";
import { launch, serve } from "../tests/browser/harness.mjs";

const [server, browser] = [await serve("."), await launch()];
try {
  const page = await browser.newPage();
  await page.goto(`${server.url}bench/index.html`);
  const rows = await page.evaluate(
    () =>
      new Promise((resolve, reject) => {
        const worker = new Worker("frame-time.worker.mjs", { type: "module" });
        worker.onmessage = ({ data }) => resolve(data);
        worker.onerror = ({ message }) => reject(new Error(message));
      }),
  );
  console.log(`\nChromium ${browser.version()}, one core of ${cpus()[0].model}`);
  console.table(rows);
} finally {
  await browser.close();
  server.close();
}
