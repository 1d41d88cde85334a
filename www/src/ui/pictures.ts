// Keeps both sides of the stage drawn: at once at a size that is fluid, and sharper when they come to rest.

import { byId, paint } from "../dom";
import type { Point, Spot } from "../model";
import type { AppStore, Failure, Opened } from "../state/app";
import { failure } from "../state/failure";
import { HOLDING, modeOn, resultOn, SIDES, type Side, shotOn, shownOn } from "../state/sides";
import { Easel, FLUID_PIXELS, newestOnly, type Shot } from "../workers/easel";
import { paintDecoded } from "./maps";
import { Pace } from "./pace";

/** More than a stage has at twice the usual density, and little enough to paint in a few milliseconds. */
const SHARP_PIXELS = 4_000_000;
/** Longer than the gaps between the steps of a drag or of a held key. */
const REST_MS = 250;

const CANVASES = { left: ["left-view", "left-still"], right: ["view", "still"] } as const;

interface Request {
  opened: Opened | undefined;
  shots: Record<Side, Shot | undefined>;
  /** Frames arrive late, so the main canvas says in its data attributes which one it holds. */
  stamp: Record<string, string>;
}

/** The size at which a shot would lose nothing. */
function fullSize({ scene, look }: Shot): { width: number; height: number } | undefined {
  const view = scene.views.find(({ depth }) => depth);
  return (look?.kind === "depthError" ? undefined : view?.photo) ?? view?.depth?.info;
}

function isLarge(shot: Shot | undefined): boolean {
  const size = shot && fullSize(shot);
  return size !== undefined && size.width * size.height > FLUID_PIXELS;
}

/** Until a scene is coded both sides show the original, which one worker can draw for the two. */
function areTwins({ left, right }: Request["shots"]): boolean {
  return left?.scene === right?.scene && left?.look?.kind === right?.look?.kind;
}

function shape({ width, height }: ImageData): void {
  byId("stage").style.setProperty("--aspect", `${width} / ${height}`);
}

/** Draws the sides in two workers, and paints them together so that they never part at the divider. */
class Pair {
  readonly easels: Record<Side, Easel>;
  #opened: Opened | undefined;

  constructor(name: string) {
    this.easels = { left: new Easel(`${name} left`), right: new Easel(`${name} right`) };
  }

  async show({ opened, shots, stamp }: Request, maxPixels: number, isWanted: () => boolean): Promise<void> {
    const draw = async (side: Side) => {
      const shot = side === "left" && areTwins(shots) ? undefined : shots[side];
      // A side with nothing to draw must not hold on to an earlier scene's memory.
      if (!shot && opened !== this.#opened) this.easels[side].retire();
      return shot && this.easels[side].draw(shot, maxPixels);
    };
    // Both must have ended before either easel is asked again.
    const drawn = await Promise.allSettled(SIDES.map(draw));
    this.#opened = opened;
    const [left, right] = drawn.map((result) => {
      if (result.status === "rejected") throw result.reason;
      return result.value;
    });
    if (!isWanted()) return;
    if (shots.left) paint(byId("left-view", HTMLCanvasElement), left ?? right);
    if (!right) return;
    paint(byId("view", HTMLCanvasElement), right);
    shape(right);
    Object.assign(byId("view").dataset, stamp);
  }
}

function mountStills(store: AppStore): void {
  store.watch([...HOLDING, "drawnOverlay", "frame", "draft"], (state) => {
    for (const side of SIDES) {
      const [live, still] = [byId(CANVASES[side][0]), byId(CANVASES[side][1], HTMLCanvasElement)];
      live.hidden = modeOn(state, side) === "depth";
      still.hidden = !live.hidden;
      const picture = shownOn(state, side)?.pictures[state.frame];
      if (still.hidden || !picture) continue;
      if (side === "right") shape(picture);
      if (side === "right" && resultOn(state, side)) paintDecoded(still, state);
      else paint(still, picture);
    }
  });
}

/** Finds the pixel of a depth map that a side's rendered view shows at a point. */
export type Tracer = (side: Side, point: Point) => Promise<Spot | undefined>;

export function mountPictures(store: AppStore): Tracer {
  mountStills(store);
  const [fluid, sharp, pace] = [new Pair("fluid"), new Pair("sharp"), new Pace()];
  let newest: Request | undefined;
  let complaint: Failure | undefined;
  let resting: number | undefined;
  // The fluid picture is there already, so one that cannot be sharpened is no failure.
  const sharpen = newestOnly(async (request: Request) => {
    if (request === newest) await sharp.show(request, SHARP_PIXELS, () => request === newest).catch(() => {});
  });
  const show = newestOnly(async (request: Request) => {
    const [large, begun] = [Object.values(request.shots).some(isLarge), performance.now()];
    try {
      await fluid.show(request, large ? pace.pixels : FLUID_PIXELS, () =>
        SIDES.some((side) => newest?.shots[side]),
      );
    } catch (error) {
      complaint = failure(error);
      return store.set({ error: complaint });
    }
    if (complaint && complaint === store.state.error) store.set({ error: undefined });
    if (!large) return;
    pace.record(performance.now() - begun);
    if (request === newest) resting = setTimeout(() => sharpen(request), REST_MS);
  });

  store.watch(["opened"], () => {
    for (const side of SIDES) sharp.easels[side].retire();
  });
  store.watch([...HOLDING, "pose", "orbit", "swayed", "frame"], (state) => {
    clearTimeout(resting);
    const shots = { left: shotOn(state, "left"), right: shotOn(state, "right") };
    const stamp = {
      depth: resultOn(state, "right") ? "decoded" : "original",
      left: resultOn(state, "left")?.coding.codec ?? "original",
      look: shots.right?.look?.kind ?? "",
      frame: `${state.frame}`,
      viewpoint: `${(state.swayed ?? state).pose.x}`,
    };
    newest = { opened: state.opened, shots, stamp };
    show(newest);
  });
  return async (side, point) => {
    const pose = newest?.shots[side]?.pose;
    const drawer = newest && areTwins(newest.shots) ? "right" : side;
    return pose && fluid.easels[drawer].trace(pose, point).catch(() => undefined);
  };
}
