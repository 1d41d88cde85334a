// The big picture: the rendered view, or a depth map in its place.

import { explain } from "../format";
import type { AppStore } from "../state/app";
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
      canvas.dataset.depth = scene === store.state.coded?.scene ? "decoded" : "original";
      canvas.dataset.viewpoint = `${pose.x}`;
    },
    (error) => store.set({ error: explain(error) }),
  );
  // The original stands in until a new scene has been coded once.
  store.watch(["opened", "coded", "pose"], ({ opened, coded, pose }) => {
    const scene = coded?.scene ?? opened?.scene;
    if (scene) live.show({ scene, pose });
  });
}

export function mountStage(store: AppStore): void {
  mountView(store);
  const choices = MODES.map((value) => ({ value, label: MODE_LABELS[value] }));
  const modes = segments(byId("modes"), choices, (mode) => store.set({ mode: mode as Mode }));
  const still = byId("still", HTMLCanvasElement);
  store.watch(["mode", "opened", "coded", "drawnOverlay"], (state) => {
    modes.show(state.mode);
    byId("view").hidden = state.mode !== "view";
    still.hidden = state.mode === "view";
    if (state.mode === "decoded") paintDecoded(still, state);
    if (state.mode === "original") paint(still, state.opened?.picture);
  });
}
