// Keeps a picture in step with a scene and a pose that change faster than frames can be drawn.
import type { Pose, SceneData } from "../model";
import type { Painter } from "./render.worker";
import { Spawned } from "./spawn";

/** About 1150×860: sharp on a laptop's stage, and still fluid on one core. */
const MAX_PIXELS = 1_000_000;

export interface Shot {
  scene: SceneData;
  pose: Pose;
}

/** One frame is in the making at a time, and the next shows the newest request: none are queued. */
export class LiveView {
  #worker: Spawned<Painter> | undefined;
  #loaded: SceneData | undefined;
  #wanted: Shot | undefined;
  #busy = false;

  constructor(
    private readonly onFrame: (frame: ImageData, shot: Shot) => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  show(shot: Shot): void {
    this.#wanted = shot;
    if (!this.#busy) void this.#catchUp();
  }

  async #catchUp(): Promise<void> {
    this.#busy = true;
    while (this.#wanted) {
      const shot = this.#wanted;
      this.#wanted = undefined;
      try {
        this.onFrame(await this.#render(shot), shot);
      } catch (error) {
        // The next request starts a fresh worker.
        this.#retire();
        this.onError(error);
      }
    }
    this.#busy = false;
  }

  #retire(): void {
    this.#worker?.stop();
    this.#worker = this.#loaded = undefined;
  }

  async #render({ scene, pose }: Shot): Promise<ImageData> {
    const isSpent =
      scene === this.#loaded ? this.#worker?.isStopped : !(await this.#worker?.isWorthKeeping());
    if (isSpent) this.#retire();
    this.#worker ??= new Spawned(
      new Worker(new URL("./render.worker.ts", import.meta.url), { type: "module" }),
    );
    if (scene !== this.#loaded) await this.#worker.call((painter) => painter.load(scene, MAX_PIXELS));
    this.#loaded = scene;
    return this.#worker.call((painter) => painter.render(pose));
  }
}
