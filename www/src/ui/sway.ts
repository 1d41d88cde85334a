// The camera's own gentle motion. It goes round the pose in the settings, and leaves that as it is.

import { byId } from "../dom";
import { clamp } from "../model";
import type { AppStore } from "../state/app";
import { travel } from "../state/camera";
import { followsCamera } from "../state/sides";
import { SWING } from "../video/motion";
import { isWorking } from "../workers/pool";
import { mountLean } from "./lean";

const PERIOD_MS = 5000;
/** How many degrees the points turn to each side. */
const YAW = 18;
/** Slow motion is smooth at 30 frames a second. Following a hand takes all that the display has. */
const STEP_MS = 30;
/** While the viewer leans, this share of the swing stays, and the camera takes about so long to follow. */
const LEANING = { swing: 0.2, ms: 90 };

export function mountSway(store: AppStore): void {
  const [button, leaning] = [byId("sway"), mountLean(store)];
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
    let [last, time, across, up] = [performance.now(), 0, 0, 0];
    const step = (now: number) => {
      request = requestAnimationFrame(step);
      const [passed, lean] = [now - last, leaning()];
      if (passed < STEP_MS && !lean) return;
      last = now;
      // Drawing would take a core from the work that the user is waiting for.
      if (isWorking()) return;
      time += passed;
      const swing = Math.sin((2 * Math.PI * time) / PERIOD_MS) * (lean ? LEANING.swing : 1);
      const share = 1 - Math.exp(-passed / LEANING.ms);
      across += share * (swing + (lean?.[0] ?? 0) - across);
      up += share * ((lean?.[1] ?? 0) - up);
      const { pose, orbit } = store.state;
      const moved = {
        x: clamp(pose.x + SWING.x * across, travel(opened.frames[0])),
        y: pose.y + SWING.y * up,
      };
      store.set({
        swayed: {
          pose: mode === "cloud" ? pose : { ...pose, ...moved },
          orbit: { ...orbit, yaw: orbit.yaw + YAW * across },
        },
      });
    };
    request = requestAnimationFrame(step);
  });
}
