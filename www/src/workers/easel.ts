// A render worker, and the scene that it holds.
import type { Look, Point, Pose, Reach, SceneData, Spot } from "../model";
import { lend } from "./lend";
import type { Painter } from "./render.worker";
import { Spawned } from "./spawn";

/** About 1150×860: sharp on a laptop's stage, and still fluid on one core. */
export const FLUID_PIXELS = 1_000_000;

export interface Shot {
  scene: SceneData;
  pose: Pose;
  /** The plain view, unless given. */
  look?: Look;
  /** What a picture of errors compares `scene` with. */
  original?: SceneData;
  /** That of the scene to line up with. */
  reach?: Reach;
}

/** Draws one shot at a time: wait for each before asking for the next. */
export class Easel {
  #worker: Spawned<Painter> | undefined;
  #loaded: SceneData | undefined;
  #original: SceneData | undefined;

  constructor(private readonly name: string) {}

  async draw(
    { scene, pose, look = { kind: "view" }, original, reach }: Shot,
    maxPixels = FLUID_PIXELS,
  ): Promise<ImageData> {
    try {
      const worker = await this.#holding(scene);
      if (original && original !== this.#original) {
        await worker.call(async (painter) => painter.compareWith(await lend(original)));
        this.#original = original;
      }
      return await worker.call((painter) => painter.draw(pose, look, maxPixels, reach));
    } catch (error) {
      // The next shot starts a fresh worker.
      this.retire();
      throw error;
    }
  }

  /** The pixel of a depth map that the last view, from `pose`, shows at `point`. */
  async trace(pose: Pose, point: Point): Promise<Spot | undefined> {
    return this.#worker?.call((painter) => painter.trace(pose, point));
  }

  /** Gives its memory back. A shot in the making fails with an `AbortError`. */
  retire(): void {
    this.#worker?.stop();
    this.#worker = this.#loaded = this.#original = undefined;
  }

  async #holding(scene: SceneData): Promise<Spawned<Painter>> {
    const isSpent =
      scene === this.#loaded ? this.#worker?.isStopped : !(await this.#worker?.isWorthKeeping());
    if (isSpent) this.retire();
    this.#worker ??= new Spawned(
      new Worker(new URL("./render.worker.ts", import.meta.url), { type: "module", name: this.name }),
      "first",
    );
    const worker = this.#worker;
    if (scene !== this.#loaded) {
      await worker.call(async (painter) => painter.load(await lend(scene)));
      [this.#loaded, this.#original] = [scene, undefined];
    }
    return worker;
  }
}

/** Runs `work`, which must not throw, on one request at a time. The next is the newest: none are queued. */
export function newestOnly<Request>(work: (request: Request) => Promise<void>): (request: Request) => void {
  let wanted: { request: Request } | undefined;
  let busy = false;
  return async (request) => {
    wanted = { request };
    if (busy) return;
    busy = true;
    while (wanted) {
      const next = wanted.request;
      wanted = undefined;
      await work(next);
    }
    busy = false;
  };
}
