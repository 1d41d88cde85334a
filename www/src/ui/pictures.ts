// Keeps both sides of the stage drawn: at once at a size that keeps up, and refined when they come to rest.

import { byId, paint } from "../dom";
import type { Point, Spot } from "../model";
import type { AppStore, Failure, Opened } from "../state/app";
import { failure } from "../state/failure";
import {
  decodedOn,
  modeOn,
  renderJobOn,
  resultOn,
  SIDE_KEYS,
  SIDES,
  type Side,
  shownOn,
} from "../state/sides";
import { INTERACTIVE_PIXELS, newestOnly, RenderClient, type RenderJob } from "../workers/render-client";
import { paintDecoded } from "./maps";
import { DynamicResolution } from "./resolution";

/** More than a stage has at twice the usual density, and little enough to paint in a few milliseconds. */
const REFINED_PIXELS = 4_000_000;
/** Longer than the gaps between the steps of a drag or of a held key. */
const REST_MS = 250;

const CANVASES = { left: ["left-view", "left-still"], right: ["view", "still"] } as const;

interface Request {
  opened: Opened | undefined;
  jobs: Record<Side, RenderJob | undefined>;
  /** Frames arrive late, so the main canvas says in its data attributes which one it holds. */
  dataset: Record<string, string>;
}

/** The size at which a job would lose nothing. */
function fullSize({ scene, look }: RenderJob): { width: number; height: number } | undefined {
  const view = scene.views.find(({ depth }) => depth);
  return (look?.kind === "depthError" ? undefined : view?.photo) ?? view?.depth?.info;
}

function isLarge(job: RenderJob | undefined): boolean {
  const size = job && fullSize(job);
  return size !== undefined && size.width * size.height > INTERACTIVE_PIXELS;
}

/** Until a scene is coded both sides show the original, which one worker can draw for the two. */
function areSame({ left, right }: Request["jobs"]): boolean {
  return left?.scene === right?.scene && left?.look?.kind === right?.look?.kind;
}

function shape({ width, height }: ImageData): void {
  byId("stage").style.setProperty("--aspect", `${width} / ${height}`);
}

/** Draws the sides in two workers, and paints them together so that they never part at the divider. */
class ClientPair {
  readonly clients: Record<Side, RenderClient>;
  #opened: Opened | undefined;

  constructor(name: string) {
    this.clients = { left: new RenderClient(`${name} left`), right: new RenderClient(`${name} right`) };
  }

  async show({ opened, jobs, dataset }: Request, maxPixels: number, isWanted: () => boolean): Promise<void> {
    const draw = async (side: Side) => {
      const job = side === "left" && areSame(jobs) ? undefined : jobs[side];
      // A side with nothing to draw must not hold on to an earlier scene's memory.
      if (!job && opened !== this.#opened) this.clients[side].stop();
      return job && this.clients[side].draw(job, maxPixels);
    };
    // Both must have ended before either client is asked again.
    const drawn = await Promise.allSettled(SIDES.map(draw));
    this.#opened = opened;
    const [left, right] = drawn.map((result) => {
      if (result.status === "rejected") throw result.reason;
      return result.value;
    });
    if (!isWanted()) return;
    if (jobs.left) paint(byId("left-view", HTMLCanvasElement), left ?? right);
    if (!right) return;
    paint(byId("view", HTMLCanvasElement), right);
    shape(right);
    Object.assign(byId("view").dataset, dataset);
  }
}

function mountStills(store: AppStore): void {
  store.watch([...SIDE_KEYS, "drawnOverlay", "frame", "draft"], (state) => {
    for (const side of SIDES) {
      const [live, still] = [byId(CANVASES[side][0]), byId(CANVASES[side][1], HTMLCanvasElement)];
      live.hidden = modeOn(state, side) === "depth";
      still.hidden = !live.hidden;
      const picture = shownOn(state, side)?.pictures[state.frame];
      if (still.hidden || !picture) continue;
      if (side === "right") shape(picture);
      if (side === "right" && decodedOn(state, side)) paintDecoded(still, picture, state);
      else paint(still, picture);
    }
  });
}

/** Finds the pixel of a depth map that a side's rendered view shows at a point. */
export type Locator = (side: Side, point: Point) => Promise<Spot | undefined>;

export function mountPictures(store: AppStore): Locator {
  mountStills(store);
  const [interactive, refined, resolution] = [
    new ClientPair("interactive"),
    new ClientPair("refined"),
    new DynamicResolution(),
  ];
  let newest: Request | undefined;
  let ownError: Failure | undefined;
  let resting: number | undefined;
  // The interactive picture is there already, so one that cannot be refined is no failure.
  const refine = newestOnly(async (request: Request) => {
    if (request === newest)
      await refined.show(request, REFINED_PIXELS, () => request === newest).catch(() => {});
  });
  const show = newestOnly(async (request: Request) => {
    const [large, begun] = [Object.values(request.jobs).some(isLarge), performance.now()];
    try {
      await interactive.show(request, large ? resolution.pixels : INTERACTIVE_PIXELS, () =>
        SIDES.some((side) => newest?.jobs[side]),
      );
    } catch (error) {
      ownError = failure(error);
      return store.set({ error: ownError });
    }
    if (request === newest) byId("view").ariaBusy = "false";
    if (ownError && ownError === store.state.error) store.set({ error: undefined });
    if (!large) return;
    resolution.record(performance.now() - begun);
    if (request === newest) resting = setTimeout(() => refine(request), REST_MS);
  });

  store.watch(["opened"], () => {
    for (const side of SIDES) refined.clients[side].stop();
  });
  store.watch([...SIDE_KEYS, "pose", "orbit", "swayed", "frame"], (state) => {
    clearTimeout(resting);
    const jobs = { left: renderJobOn(state, "left"), right: renderJobOn(state, "right") };
    const dataset = {
      depth: decodedOn(state, "right") ? "decoded" : state.preview ? "preview" : "original",
      left: resultOn(state, "left")?.coding.codec ?? "original",
      look: jobs.right?.look?.kind ?? "",
      frame: `${state.live?.at ?? state.frame}`,
      viewpoint: `${(state.swayed ?? state).pose.x}`,
    };
    newest = { opened: state.opened, jobs, dataset };
    byId("view").ariaBusy = "true";
    show(newest);
  });
  return async (side, point) => {
    const pose = newest?.jobs[side]?.pose;
    const source = newest && areSame(newest.jobs) ? "right" : side;
    return pose && interactive.clients[source].locate(pose, point).catch(() => undefined);
  };
}
