// The camera's own gentle motion. It goes round the pose in the settings, and leaves that as it is.

import { byId } from "../dom";
import { clamp } from "../model";
import type { AppStore } from "../state/app";
import { travel } from "../state/camera";
import { followsCamera } from "../state/sides";

const PERIOD_MS = 5000;
/** To each side: in baselines for the camera, in degrees for the points. */
const AMPLITUDE = { x: 0.45, yaw: 18 };
/** Slow motion is smooth at 30 frames a second, which leaves time for coding. */
const STEP_MS = 30;

export function mountSway(store: AppStore): void {
  const button = byId("sway");
  button.addEventListener("click", () => {
    const { sway, mode } = store.state;
    store.set({ sway: !sway, mode: sway || followsCamera(mode) || mode === "cloud" ? mode : "view" });
  });

  let request = 0;
  store.watch(["sway", "mode", "opened"], ({ sway, mode, opened }) => {
    cancelAnimationFrame(request);
    button.ariaPressed = `${sway}`;
    store.set({ swayed: undefined });
    if (!sway || !opened || !(followsCamera(mode) || mode === "cloud")) return;
    const start = performance.now();
    let last = start;
    const step = (now: number) => {
      request = requestAnimationFrame(step);
      if (now - last < STEP_MS) return;
      last = now;
      const swing = Math.sin((2 * Math.PI * (now - start)) / PERIOD_MS);
      const { pose, orbit } = store.state;
      const x = mode === "cloud" ? pose.x : clamp(pose.x + AMPLITUDE.x * swing, travel(opened.frames[0]));
      store.set({
        swayed: { pose: { ...pose, x }, orbit: { ...orbit, yaw: orbit.yaw + AMPLITUDE.yaw * swing } },
      });
    };
    request = requestAnimationFrame(step);
  });
}
