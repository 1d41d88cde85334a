// Starting and calling the wasm module, and the checks of arguments that both entries share.
import type { Bytes } from "./types.js";

type Init = (options: { module_or_path: BufferSource | Response }) => Promise<unknown>;

declare const process: { getBuiltinModule(name: "node:fs"): { readFileSync(path: URL): BufferSource } };

/** A function that loads the module at `url` once, or again after a failure. */
export function starter(init: Init, url: URL): () => Promise<unknown> {
  let started: Promise<unknown> | undefined;
  const start = async () => {
    // Node cannot fetch a file, and an import of its file system would trouble bundlers.
    const module =
      url.protocol === "file:" ? process.getBuiltinModule("node:fs").readFileSync(url) : await fetch(url);
    return init({ module_or_path: module });
  };
  return () => {
    started ??= start().catch((error) => {
      started = undefined;
      throw error;
    });
    return started;
  };
}

/** Calls `use`, then frees `object`, which the garbage collector would do late or never. */
export function withFreed<Owned extends { free(): void }, Result>(
  object: Owned,
  use: (object: Owned) => Result,
): Result {
  let trapped = false;
  try {
    return use(object);
  } catch (error) {
    trapped = error instanceof WebAssembly.RuntimeError;
    throw error;
  } finally {
    // After a trap the object is still borrowed, and freeing it would hide the cause behind another error.
    if (!trapped) object.free();
  }
}

export function bytesOf(file: Bytes): Uint8Array {
  if (ArrayBuffer.isView(file)) return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  if (file instanceof ArrayBuffer) return new Uint8Array(file);
  throw new TypeError("Give a file's content as a Uint8Array or an ArrayBuffer");
}

/** Refuses what wasm would round or wrap into another frame's number. */
export function checkedFrame(frame: number): number {
  if (frame >>> 0 === frame) return frame;
  throw new RangeError(`There is no frame ${frame}. Give a whole number from 0`);
}
