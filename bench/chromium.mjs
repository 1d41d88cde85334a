// Runs a benchmark's worker in Chromium.
import { launch, serve } from "../tests/browser/harness.mjs";

/** Calls `use(inWorker, version)`. `inWorker(name, data)` sends `data` to a new worker and returns its answer. */
export async function withChromium(use) {
  const [server, browser] = [await serve("."), await launch()];
  try {
    const page = await browser.newPage();
    await page.goto(`${server.url}bench/index.html`);
    const ask = ([name, data]) =>
      new Promise((resolve, reject) => {
        const worker = new Worker(`${name}.worker.mjs`, { type: "module" });
        worker.onmessage = (answer) => resolve(answer.data, worker.terminate());
        worker.onerror = ({ message }) => reject(new Error(message));
        worker.postMessage(data);
      });
    return await use((name, data) => page.evaluate(ask, [name, data]), browser.version());
  } finally {
    await browser.close();
    server.close();
  }
}
