// Where the viewer leans: towards the pointer, or as the phone is tilted.

import { byId } from "../dom";
import { clamp } from "../model";
import type { AppStore } from "../state/app";
import { toast } from "./status";

/** The degrees of tilt that lean all the way. */
const FULL_TILT = 18;
/** The share of each reading by which the phone's rest follows it, so that any way of holding it becomes level. */
const SETTLING = 0.004;

/** Right and up, from -1 to 1. */
export type Lean = [x: number, y: number];

const bounded = (x: number, y: number) => [x, y].map((value) => clamp(value, { min: -1, max: 1 })) as Lean;

/** Returns a function that gives the lean of the moment, if there is any. */
export function mountLean(store: AppStore): () => Lean | undefined {
  const [stage, button] = [byId("stage"), byId("tilt")];
  let [pointer, tilt, rest]: (Lean | undefined)[] = [];
  stage.addEventListener("pointermove", ({ pointerType, clientX, clientY }) => {
    const { left, top, width, height } = stage.getBoundingClientRect();
    if (pointerType !== "touch")
      pointer = bounded((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
  });
  stage.addEventListener("pointerleave", () => {
    pointer = undefined;
  });
  // A frame in another site's page may not read the sensors.
  if (top !== self) return () => (store.state.alone ? pointer : undefined);
  addEventListener("deviceorientation", ({ beta, gamma }) => {
    if (beta === null || gamma === null) return;
    const turn = ((screen.orientation?.angle ?? 0) * Math.PI) / 180;
    const [x, y] = [
      gamma * Math.cos(turn) + beta * Math.sin(turn),
      beta * Math.cos(turn) - gamma * Math.sin(turn),
    ];
    const [restX, restY] = rest ?? [x, y];
    rest = [restX + SETTLING * (x - restX), restY + SETTLING * (y - restY)];
    tilt = bounded((restX - x) / FULL_TILT, (y - restY) / FULL_TILT);
    button.hidden = true;
  });
  // iOS gives no readings until it has asked, and asks only on a tap.
  const sensor = globalThis.DeviceOrientationEvent as { requestPermission?(): Promise<string> } | undefined;
  button.hidden = !sensor?.requestPermission || !matchMedia("(pointer: coarse)").matches;
  button.addEventListener("click", async () => {
    const answer = await sensor?.requestPermission?.().catch(() => "denied");
    button.hidden = true;
    if (answer === "granted") store.set({ sway: true });
    else toast("Tilt is not allowed. Drag the picture instead.");
  });
  return () => (store.state.alone ? (pointer ?? tilt) : undefined);
}
