// Starts workers, and gives each a wasm module, which is fetched and compiled once.
import whole from "@core/depthlab_bg.wasm?url";
import first from "@core/first_bg.wasm?url";
import { type Remote, wrap } from "comlink";
import { compile } from "../files/assets";
import type { Edition } from "./runtime";

/** Wasm memory never shrinks, so a worker that has grown past this is replaced to give it back. */
const KEEP_UNDER_BYTES = 96 * 2 ** 20;

interface Startable {
  start(module: WebAssembly.Module, edition: Edition): Promise<void>;
  memoryBytes(): number;
}

/** A worker behind Comlink. Unlike a bare proxy's, its calls fail when it dies or is stopped. */
export class Spawned<Api extends Startable> {
  readonly #worker: Worker;
  readonly #api: Remote<Api>;
  readonly #started: Promise<void>;
  readonly #waiting = new Set<(reason: unknown) => void>();
  #stopped: { reason: unknown } | undefined;

  constructor(
    worker: Worker,
    readonly edition: Edition,
  ) {
    this.#worker = worker;
    this.#api = wrap<Api>(worker);
    this.#started = compile({ first, whole }[edition]).then((module) =>
      (this.#api as Remote<Startable>).start(module, edition),
    );
    worker.addEventListener("error", () =>
      this.stop(new Error("A background task failed. Your files and settings are kept: try again")),
    );
  }

  call<Result>(job: (api: Remote<Api>) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#stopped) return reject(this.#stopped.reason);
      this.#waiting.add(reject);
      this.#started
        .then(() => job(this.#api))
        .then(resolve, reject)
        .finally(() => this.#waiting.delete(reject));
    });
  }

  get isStopped(): boolean {
    return this.#stopped !== undefined;
  }

  /** Whether it is alive, and holds little memory. */
  async isWorthKeeping(): Promise<boolean> {
    if (this.isStopped) return false;
    return (await this.call((api) => (api as Remote<Startable>).memoryBytes())) < KEEP_UNDER_BYTES;
  }

  stop(reason: unknown = new DOMException("Stopped", "AbortError")): void {
    this.#stopped ??= { reason };
    this.#worker.terminate();
    for (const reject of this.#waiting) reject(reason);
  }
}
