// What every worker needs in order to call the core.
import init from "@core/depthlab.js";
import { transfer, transferHandlers } from "comlink";

let memory: WebAssembly.Memory | undefined;

// Comlink sends an error's name, message and stack alone, and the core's errors may have a `limit` too.
const throwing = transferHandlers.get("throw");
if (throwing) {
  transferHandlers.set("throw", {
    ...throwing,
    serialize(thrown: { value?: { limit?: number } }) {
      const sent = throwing.serialize(thrown);
      const limit = thrown.value?.limit;
      if (limit) Object.assign((sent[0] as { value: object }).value, { limit });
      return sent;
    },
  });
}

/** The calls that every worker offers. */
export const runtime = {
  async start(module: WebAssembly.Module): Promise<void> {
    ({ memory } = await init({ module_or_path: module }));
  },

  memoryBytes(): number {
    return memory?.buffer.byteLength ?? 0;
  },
};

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

function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  if (value instanceof ImageData) return [value.data.buffer];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(buffersIn) : [];
}

/** Marks all the arrays in `result` to be moved to the caller, not copied. */
export function handOver<Result>(result: Result): Result {
  return transfer(result, [...new Set(buffersIn(result))]);
}
