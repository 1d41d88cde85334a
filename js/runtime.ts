// Starting and calling the wasm module, and the checks of arguments that both entries share.
import type { Bytes, Limits } from "./types.js";

/** A function that calls `start` once, or again after a failure. */
export function once(start: () => Promise<unknown>): () => Promise<unknown> {
  let started: Promise<unknown> | undefined;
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

/** Refuses a limit that would be ignored, or read as 0. */
export function checkedLimits(limits: Limits = {}): [maxPixels?: number, maxMemory?: number] {
  for (const [key, value] of Object.entries(limits)) {
    if (key !== "maxPixels" && key !== "maxMemory") {
      throw new TypeError(`There is no limit "${key}". Use maxPixels or maxMemory`);
    }
    if (value !== undefined && !(value >= 1))
      throw new RangeError(`${key} cannot be ${value}. Give 1 or more`);
  }
  return [limits.maxPixels, limits.maxMemory];
}
