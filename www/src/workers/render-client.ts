// A render worker, and the scene that it holds.
import type { Look, Point, Pose, Reach, SceneData, Spot } from "../model";
import type { RenderApi } from "./render.worker";
import { Spawned } from "./spawn";
import { transferCopy } from "./transfer";

/** About 1150×860: sharp on a laptop's stage, and still interactive on one core. */
export const INTERACTIVE_PIXELS = 1_000_000;

export interface RenderJob {
  scene: SceneData;
  pose: Pose;
  /** The plain view, unless given. */
  look?: Look;
  /** What a picture of errors compares `scene` with. */
  original?: SceneData;
  /** That of the scene to line up with. */
  reach?: Reach;
}

/** Draws one job at a time: wait for each before asking for the next. */
export class RenderClient {
  #worker: Spawned<RenderApi> | undefined;
  #loaded: SceneData | undefined;
  #original: SceneData | undefined;

  constructor(private readonly name: string) {}

  async draw(
    { scene, pose, look = { kind: "view" }, original, reach }: RenderJob,
    maxPixels = INTERACTIVE_PIXELS,
  ): Promise<ImageData> {
    try {
      const worker = await this.#workerFor(scene);
      if (original && original !== this.#original) {
        await worker.call(async (api) => api.compareWith(await transferCopy(original)));
        this.#original = original;
      }
      return await worker.call((api) => api.draw(pose, look, maxPixels, reach));
    } catch (error) {
      // The next job starts a fresh worker.
      this.stop();
      throw error;
    }
  }

  /** The pixel of a depth map that the last view, from `pose`, shows at `point`. */
  async locate(pose: Pose, point: Point): Promise<Spot | undefined> {
    return this.#worker?.call((api) => api.locate(pose, point));
  }

  /** Gives its memory back. A job under way fails with an `AbortError`. */
  stop(): void {
    this.#worker?.stop();
    this.#worker = this.#loaded = this.#original = undefined;
  }

  async #workerFor(scene: SceneData): Promise<Spawned<RenderApi>> {
    const isUnusable =
      scene === this.#loaded ? this.#worker?.isStopped : !(await this.#worker?.isWorthKeeping());
    if (isUnusable) this.stop();
    this.#worker ??= new Spawned(
      new Worker(new URL("./render.worker.ts", import.meta.url), { type: "module", name: this.name }),
      "first",
    );
    const worker = this.#worker;
    if (scene !== this.#loaded) {
      await worker.call(async (api) => api.load(await transferCopy(scene)));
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
