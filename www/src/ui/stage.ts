// The big picture: the rendered view, or a depth map in its place.

import type { AppStore } from "../state/app";
import { failure } from "../state/failure";
import { MODES, type Mode } from "../state/settings";
import { LiveView } from "../workers/live-view";
import { byId, paint } from "./dom";
import { segments } from "./fields";
import { paintDecoded } from "./maps";

const MODE_LABELS: Record<Mode, string> = {
  view: "3D view",
  decoded: "Decoded depth",
  original: "Original depth",
};

function mountView(store: AppStore): void {
  const canvas = byId("view", HTMLCanvasElement);
  const live = new LiveView(
    (frame, { scene, pose }) => {
      paint(canvas, frame);
      byId("stage").style.setProperty("--aspect", `${frame.width} / ${frame.height}`);
      // Frames arrive late, so the canvas says which one it holds.
      canvas.dataset.depth = store.state.coded?.frames.includes(scene) ? "decoded" : "original";
      canvas.dataset.frame = `${(store.state.coded ?? store.state.opened)?.frames.indexOf(scene)}`;
      canvas.dataset.viewpoint = `${pose.x}`;
    },
    (error) => store.set({ error: failure(error) }),
  );
  // The original stands in until a new scene has been coded once.
  store.watch(["opened", "coded", "pose", "frame"], ({ opened, coded, pose, frame }) => {
    const scene = (coded ?? opened)?.frames[frame];
    if (scene) live.show({ scene, pose });
  });
}

/** An overlay about one block is shown in a corner, for the block that is clicked. */
function mountDetail(store: AppStore): void {
  const [still, detail] = [byId("still"), byId("detail", HTMLCanvasElement)];
  still.addEventListener("click", ({ offsetX, offsetY }) => {
    store.set({ point: { across: offsetX / still.clientWidth, down: offsetY / still.clientHeight } });
  });
  store.watch(["mode", "drawnOverlay"], ({ mode, drawnOverlay }) => {
    detail.hidden = mode !== "decoded" || drawnOverlay?.kind !== "detail";
    if (!detail.hidden) paint(detail, drawnOverlay?.picture);
  });
}

export function mountStage(store: AppStore): void {
  mountView(store);
  mountDetail(store);
  const choices = MODES.map((value) => ({ value, label: MODE_LABELS[value] }));
  const modes = segments(byId("modes"), choices, (mode) => store.set({ mode: mode as Mode }));
  const still = byId("still", HTMLCanvasElement);
  store.watch(["mode", "opened", "coded", "drawnOverlay", "frame", "draft"], (state) => {
    modes.show(state.mode);
    byId("view").hidden = state.mode !== "view";
    still.hidden = state.mode === "view";
    if (state.mode === "decoded") paintDecoded(still, state);
    if (state.mode === "original") paint(still, state.opened?.pictures[state.frame]);
  });
}
