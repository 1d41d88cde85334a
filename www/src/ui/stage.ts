// The big picture: what it shows, the label of each side, the legend and full screen.

import { byId, paint } from "../dom";
import { formatCount, formatNumber } from "../format";
import { type Catalogue, type Legend, type MapInfo, mapsOf } from "../model";
import type { AppStore, State } from "../state/app";
import { findCodec, MODES, type Mode, STEREOS } from "../state/settings";
import { decodedOn, originalName, originalOf, resultOn, SIDE_KEYS, SIDES } from "../state/sides";
import { mountDivider } from "./divider";
import { segments } from "./fields";
import { mountGestures } from "./gestures";
import { mountPictures } from "./pictures";
import { mountReadout, unitOf } from "./readout";
import { countedFile } from "./results";
import { mountSway } from "./sway";
import { mountZoom } from "./zoom";

const MODE_LABELS: Record<Mode, string> = {
  view: "3D view",
  depth: "Depth",
  "depth-error": "Depth error",
  "view-error": "View error",
  holes: "Holes",
  cloud: "Points",
};

function mountLabels(store: AppStore, catalogue: Catalogue): void {
  store.watch(SIDE_KEYS, (state) => {
    for (const side of SIDES) {
      const result = decodedOn(state, side) && resultOn(state, side);
      byId(`${side}-name`).textContent = result
        ? findCodec(catalogue, result.coding.codec).title
        : originalName(state);
      byId(`${side}-bytes`).textContent = result
        ? `${formatCount(countedFile(state, result).length)} bytes`
        : "";
      byId(`${side}-label`).hidden = !originalOf(state);
    }
  });
}

/** The words at each end of a legend's colours, or the words alone. */
function legendOf(
  { mode, opened }: Pick<State, "mode" | "opened">,
  map: MapInfo,
): { legend?: Legend; words: [string, string] } | undefined {
  if (mode === "holes") return { words: ["Magenta: no camera saw it, so it is filled in", ""] };
  if (!opened?.legends) return undefined;
  const { depth, depthError, viewError } = opened.legends;
  const end = ({ ends }: Legend, which: 0 | 1) => `${formatNumber(Math.abs(ends[which]))}${unitOf(map)}`;
  switch (mode) {
    case "depth": {
      const [far, near] = depth.ends.map((value) => `${formatNumber(value)}${unitOf(map)}`);
      return { legend: depth, words: [`Far ${far}`, `${near} near`] };
    }
    case "depth-error":
      return {
        legend: depthError,
        words: [`${end(depthError, 0)} too low`, `${end(depthError, 1)} too high`],
      };
    case "view-error":
      return { legend: viewError, words: ["Same", `${viewError.ends[1]} of 255 off`] };
    default:
      return undefined;
  }
}

function mountLegend(store: AppStore): void {
  const ramp = byId("legend-ramp", HTMLCanvasElement);
  store.watch(["mode", "opened", "drawnOverlay"], (state) => {
    const [map] = mapsOf(state.opened?.frames ?? []);
    const isCovered = state.mode === "depth" && state.drawnOverlay?.kind === "picture";
    const about = map && !isCovered ? legendOf(state, map) : undefined;
    byId("legend").hidden = !about;
    ramp.hidden = !about?.legend;
    if (!about) return;
    [byId("legend-start").textContent, byId("legend-end").textContent] = about.words;
    const colours = about.legend?.colours;
    if (colours) paint(ramp, new ImageData(new Uint8ClampedArray(colours.flat()), colours.length));
  });
}

/** An overlay about one block is shown in a corner, for the block that is clicked. */
function mountDetail(store: AppStore): void {
  const detail = byId("detail", HTMLCanvasElement);
  store.watch(["mode", "drawnOverlay"], ({ mode, drawnOverlay }) => {
    detail.hidden = mode !== "depth" || drawnOverlay?.kind !== "detail";
    if (!detail.hidden) paint(detail, drawnOverlay?.picture);
  });
}

function mountFullScreen(): void {
  const button = byId("full-screen");
  button.hidden = !document.fullscreenEnabled;
  button.addEventListener("click", () =>
    document.fullscreenElement ? document.exitFullscreen() : byId("viewer").requestFullscreen(),
  );
  document.addEventListener("fullscreenchange", () => {
    button.textContent = document.fullscreenElement ? "Leave" : "Full screen";
  });
}

function mountChoices(store: AppStore): void {
  const choices = MODES.map((value) => ({ value, label: MODE_LABELS[value] }));
  const modes = segments(byId("modes"), choices, (mode) => store.set({ mode: mode as Mode }));
  const stereo = byId("stereo", HTMLSelectElement);
  stereo.addEventListener("change", () =>
    store.set({ stereo: STEREOS.find((kind) => kind === stereo.value), mode: "view" }),
  );
  store.watch(["mode", "stereo"], (state) => {
    modes.show(state.mode);
    stereo.value = state.stereo ?? "";
    byId("picture").dataset.mode = state.mode;
  });
}

export function mountStage(store: AppStore, catalogue: Catalogue): void {
  mountReadout(store, mountPictures(store));
  mountLabels(store, catalogue);
  mountFullScreen();
  for (const mount of [
    mountChoices,
    mountLegend,
    mountDetail,
    mountDivider,
    mountZoom,
    mountGestures,
    mountSway,
  ]) {
    mount(store);
  }
}
