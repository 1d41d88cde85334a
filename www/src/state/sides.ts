// The two sides of the picture: what each holds, and what it shows.
import {
  type Coded,
  type Coding,
  depthPixels,
  type Look,
  type SceneData,
  type Shown,
  type Spot,
} from "../model";
import type { RenderJob } from "../workers/render-client";
import type { State } from "./app";
import type { Mode } from "./settings";

export const SIDES = ["left", "right"] as const;
export type Side = (typeof SIDES)[number];

/** The parts of the state that say what the sides hold. */
export const SIDE_KEYS = [
  "opened",
  "coded",
  "leftCoded",
  "left",
  "rightOriginal",
  "mode",
  "stereo",
  "alone",
  "preview",
  "live",
] as const;
type SideState = Pick<State, (typeof SIDE_KEYS)[number]>;

/** Whether the camera's position changes the picture. */
export function followsCamera(mode: Mode): boolean {
  return mode === "view" || mode === "view-error" || mode === "holes";
}

export function isOriginal(state: SideState, side: Side): boolean {
  return side === "left" ? !state.left : state.rightOriginal;
}

export function resultOn(state: SideState, side: Side): Coded | undefined {
  if (isOriginal(state, side)) return undefined;
  return side === "left" ? state.leftCoded : state.coded;
}

/** What a side shows of its result. A film's frame may have none yet. */
export function decodedOn(state: SideState, side: Side): Shown | undefined {
  if (state.preview || isOriginal(state, side)) return undefined;
  return state.opened?.film ? state.live?.decoded : resultOn(state, side);
}

export function originalOf({
  preview,
  live,
  opened,
}: Pick<State, "preview" | "live" | "opened">): Shown | undefined {
  return preview ?? live?.original ?? opened;
}

/** The original stands in until a side has been coded once. */
export function shownOn(state: SideState, side: Side): Shown | undefined {
  return decodedOn(state, side) ?? originalOf(state);
}

/** Whether there is a left side. A stereo pair has no room for it, and depth that came coded no original. */
export function isSplit({ opened, coded, left, mode, stereo, alone, preview }: SideState): boolean {
  if (!opened || alone || preview || (mode === "view" && stereo === "pair")) return false;
  return left !== undefined || !opened.sent || (coded ?? opened.sent) !== opened.sent;
}

export function originalName({ opened, preview }: Pick<State, "opened" | "preview">): string {
  if (preview) return "Preview";
  return opened?.photos ? "As matched" : opened?.sent ? "As received" : "Original";
}

/** An original has no errors, so it shows what the other side's errors are errors of. */
export function modeOn(state: SideState, side: Side): Mode {
  if (!isOriginal(state, side)) return state.mode;
  return state.mode === "depth-error" ? "depth" : state.mode === "view-error" ? "view" : state.mode;
}

type ViewState = SideState & Pick<State, "pose" | "orbit" | "swayed" | "frame">;

/** What a render worker is to draw for `side`. Pictures of depth come with the scene, and need none. */
export function renderJobOn(state: ViewState, side: Side): RenderJob | undefined {
  const [scene, original] = [
    shownOn(state, side)?.frames[state.frame],
    originalOf(state)?.frames[state.frame],
  ];
  const mode = modeOn(state, side);
  if (!scene || mode === "depth" || (side === "left" && !isSplit(state))) return undefined;
  const { pose, orbit } = state.swayed ?? state;
  const job = { scene, pose, reach: shownOn(state, "right")?.reaches?.[state.frame] };
  if (mode === "depth-error") return { ...job, original, look: { kind: "depthError" } };
  if (mode === "view-error") return { ...job, original, look: { kind: "viewError" } };
  const stereo = state.mode === "view" && state.stereo;
  const look: Look = mode === "cloud" ? { kind: mode, ...orbit } : { kind: stereo || mode };
  return { ...job, look };
}

/** How to code the left side. Locked, it gets the right side's limit, or its very size if it has no limit. */
export function leftCoding({
  left,
  locked,
  coding,
  coded,
}: Pick<State, "left" | "locked" | "coding" | "coded">): Coding | undefined {
  if (!left || !locked) return left;
  if (!coding.exact) return { ...left, exact: undefined, bpp: coding.bpp };
  if (coded?.coding !== coding) return undefined;
  // Half a byte more, so that rounding down gives the same number of bytes.
  return { ...left, exact: undefined, bpp: (8 * (coded.file.length + 0.5)) / depthPixels(coded.frames) };
}

/** The value at `spot` in the map's own units, unless it is missing: see `DepthMap::value`. */
export function valueAt(scene: SceneData, { map, x, y }: Spot): number | undefined {
  const depth = scene.views.flatMap((view) => view.depth ?? [])[map];
  if (!depth) return undefined;
  const at = y * depth.info.width + x;
  const sample = depth.samples[at];
  if (sample === undefined || depth.missing[at]) return undefined;
  const { offset, step } = depth.info.quantisation ?? { offset: 0, step: 1 };
  return depth.exact[at] ?? offset + step * sample;
}
