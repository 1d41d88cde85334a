// Runs a benchmark's worker in Chromium.
import { launch, serve } from "../tests/browser/harness.mjs";

/** These allow threads, which the rivals' fastest builds need, and a finer clock. */
const ISOLATED = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** Calls `use({ browser, inWorker })`. `inWorker(name, data)` sends `data` to a new worker and returns its answer. */
export async function withChromium(use) {
  const [server, browser] = [await serve(".", ISOLATED), await launch()];
  try {
    const page = await browser.newPage();
    // Any file of the folder will do as the page that starts the workers.
    await page.goto(`${server.url}bench/chromium.mjs`);
    const ask = ([name, data]) =>
      new Promise((resolve, reject) => {
        const worker = new Worker(`${name}.worker.mjs`, { type: "module" });
        worker.onmessage = (answer) => resolve(answer.data, worker.terminate());
        worker.onerror = ({ message }) => reject(new Error(message));
        worker.postMessage(data);
      });
    return await use({ browser, inWorker: (name, data) => page.evaluate(ask, [name, data]) });
  } finally {
    await browser.close();
    server.close();
  }
}
