// Sends large scenes to workers without holding up the page.
import { transfer } from "comlink";

/** `postMessage` copies in one go. This much takes a few milliseconds. */
const SLICE_BYTES = 4 * 2 ** 20;

type Numbers = Uint8Array | Uint16Array | Float64Array;

/** A message, unlike a timer, is not delayed in a tab that is out of sight. */
function nextTask(): Promise<unknown> {
  return new Promise((resume) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(undefined);
  });
}

async function copyInSlices(array: Numbers): Promise<Numbers> {
  const copy = new (array.constructor as new (length: number) => Numbers)(array.length);
  const step = SLICE_BYTES / array.BYTES_PER_ELEMENT;
  for (let at = 0; at < array.length; at += step) {
    copy.set(array.subarray(at, at + step), at);
    await nextTask();
  }
  return copy;
}

/** Plain `data` as an argument of one call to a worker. Its large arrays are copied bit by bit, then moved. */
export async function transferCopy<Data extends object>(data: Data): Promise<Data> {
  const moved: ArrayBuffer[] = [];
  const visit = async (value: unknown): Promise<unknown> => {
    if (typeof value !== "object" || value === null) return value;
    if (ArrayBuffer.isView(value)) {
      if (value.byteLength <= SLICE_BYTES) return value;
      const copy = await copyInSlices(value as Numbers);
      moved.push(copy.buffer as ArrayBuffer);
      return copy;
    }
    const copy = Array.isArray(value) ? [] : {};
    for (const [key, part] of Object.entries(value)) Object.assign(copy, { [key]: await visit(part) });
    return copy;
  };
  return transfer((await visit(data)) as Data, moved);
}
