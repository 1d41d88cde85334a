// contour beside the builds of AVIF and JPEG XL that Squoosh uses, in one browser.
import { listing } from "./scenes.mjs";

export function run({ inWorker }, folder, isFull) {
  return inWorker("rivals", { files: listing(folder), isFull });
}
