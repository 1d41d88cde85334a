// What every worker needs in order to call the core.
import type * as Core from "@core/depthlab.js";
import { transfer, transferHandlers } from "comlink";
import { withFreed } from "../../../js/runtime";
import { notLoaded } from "../files/assets";
import type { SceneData } from "../model";

export { withFreed };

/** The first module has the default codec, the built-in scenes and the renderer: see src/edition.rs. */
export type Edition = "first" | "whole";

/** The bindings of this worker's module, once it has started. Both editions have the same. */
export let core: typeof Core;
let memory: WebAssembly.Memory | undefined;

// Comlink sends an error's name, message and stack alone, and the core's errors may have fields too.
const throwing = transferHandlers.get("throw");
if (throwing) {
  transferHandlers.set("throw", {
    ...throwing,
    serialize(thrown: { value?: { limit?: number; recoverable?: boolean } }) {
      const sent = throwing.serialize(thrown);
      const { limit, recoverable } = thrown.value ?? {};
      if (limit || recoverable) Object.assign((sent[0] as { value: object }).value, { limit, recoverable });
      return sent;
    },
  });
}

/** The calls that every worker offers. */
export const runtime = {
  async start(module: WebAssembly.Module, edition: Edition): Promise<void> {
    const bindings = edition === "first" ? import("@core/first.js") : import("@core/depthlab.js");
    core = (await bindings.catch(() => Promise.reject(notLoaded()))) as typeof Core;
    ({ memory } = await core.default({ module_or_path: module }));
  },

  memoryBytes(): number {
    return memory?.buffer.byteLength ?? 0;
  },
};

function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  if (value instanceof Blob) return [];
  if (value instanceof ImageData) return [value.data.buffer];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(buffersIn) : [];
}

/** Marks all the arrays in `result` to be moved to the caller, not copied. */
export function transferAll<Result>(result: Result): Result {
  return transfer(result, [...new Set(buffersIn(result))]);
}

/** What `make` makes of `frames` in wasm memory, to be moved to the caller. */
export function madeFrom<Result>(frames: SceneData[], make: (scene: Core.Scene) => Result): Result {
  return transferAll(withFreed(core.Scene.fromData(frames), make));
}
