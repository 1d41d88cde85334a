// The depth of both sides under the pointer, from the scenes' own numbers.

import { byId } from "../dom";
import { type MapInfo, mapsOf, type Point, type Spot } from "../model";
import type { AppStore, State } from "../state/app";
import { followsCamera, isSplit, SIDE_KEYS, SIDES, shownOn, valueAt } from "../state/sides";
import { newestOnly } from "../workers/render-client";
import type { Locator } from "./pictures";
import { inBox, inPicture, MIDDLE } from "./zoom";

const UNITS = new Map([
  [1, " m"],
  [100, " cm"],
  [1000, " mm"],
]);
/** All the digits that a 32-bit float has. */
const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 7, useGrouping: false });

/** What follows a value of `map`, if its unit has a name. */
export function unitOf({ meaning }: MapInfo): string {
  return (meaning.kind === "metric" && UNITS.get(Math.round(1 / meaning.metresPerUnit))) || "";
}

function describe(state: State, spot: Spot): string {
  const maps = mapsOf(state.opened?.frames.slice(0, 1) ?? []);
  const map = maps[spot.map];
  const values = SIDES.filter((side) => side === "right" || isSplit(state)).map((side) => {
    const scene = shownOn(state, side)?.frames[state.frame];
    const value = scene && valueAt(scene, spot);
    const text = value === undefined || !map ? "no data" : `${digits.format(value)}${unitOf(map)}`;
    return isSplit(state) ? `${side} ${text}` : text;
  });
  return `Depth at ${spot.x}, ${spot.y}${spot.map > 0 ? ` of map ${spot.map + 1}` : ""}: ${values.join(", ")}`;
}

async function read(state: State, at: Point, locate: Locator): Promise<string> {
  const [map] = mapsOf(state.opened?.frames.slice(0, 1) ?? []);
  const point = inPicture(state.zoom, at);
  const isInside = [point.across, point.down].every((fraction) => fraction >= 0 && fraction < 1);
  if (
    !map ||
    !isInside ||
    state.preview ||
    state.alone ||
    state.mode === "cloud" ||
    (state.mode === "view" && state.stereo)
  )
    return "";
  if (!followsCamera(state.mode)) {
    const [x, y] = [Math.floor(point.across * map.width), Math.floor(point.down * map.height)];
    return describe(state, { map: 0, x, y });
  }
  const spot = await locate(isSplit(state) && at.across < state.divider ? "left" : "right", point);
  return spot ? describe(state, spot) : "No camera saw this point";
}

export function mountReadout(store: AppStore, locate: Locator): void {
  const [picture, readout] = [byId("picture"), byId("readout")];
  let at: Point | undefined;
  const refresh = newestOnly<void>(async () => {
    const text = at ? await read(store.state, at, locate) : "";
    if (readout.textContent !== text) readout.textContent = text;
  });
  const readAt = (point: Point | undefined) => {
    at = point;
    // Only the keyboard's steps are few enough to be spoken.
    readout.ariaLive = point === MIDDLE && !store.state.sway ? "polite" : "off";
    refresh();
  };
  picture.addEventListener("pointermove", (event) => readAt(inBox(event)));
  picture.addEventListener("pointerdown", (event) => readAt(inBox(event)));
  // A finger that lifts has left too, but its owner has yet to read the value.
  picture.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || readAt(undefined));
  picture.addEventListener("keyup", () => readAt(MIDDLE));
  picture.addEventListener("blur", () => at === MIDDLE && readAt(undefined));
  store.watch([...SIDE_KEYS, "zoom", "frame", "pose", "swayed"], () => at && refresh());
}
