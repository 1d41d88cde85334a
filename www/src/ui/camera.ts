// The "Depth and camera" drawer.

import { byId } from "../dom";
import type { Pose } from "../model";
import type { AppStore } from "../state/app";
import { moveCamera } from "../state/camera";
import { POSE_RANGES } from "../state/settings";
import { type Caption, slider, toggle } from "./fields";

const signed = (negative: string, positive: string) => (value: number) =>
  value === 0 ? "centred" : `${Math.abs(value).toFixed(2)} ${value < 0 ? negative : positive}`;

const SLIDERS: (Caption & { key: keyof Pose; describe: (value: number) => string })[] = [
  { key: "strength", label: "Depth strength", describe: (value) => `${value.toFixed(2)}×` },
  {
    key: "focus",
    label: "Focus plane",
    help: "The distance that stays still as the camera moves.",
    describe: (value) => (value === 0 ? "far" : `${Math.round(100 * value)}% near`),
  },
  { key: "y", label: "Height", describe: signed("down", "up") },
  { key: "z", label: "Forward", describe: signed("back", "ahead") },
];

export function mountCamera(store: AppStore): void {
  const drawer = byId("camera-controls");
  const help = "For a scene that looks inside out.";
  const swap = toggle({ label: "Swap near and far", help }, (swapped) => store.set({ swapped }));
  drawer.append(swap.element);
  store.watch(["swapped"], ({ swapped }) => swap.show(swapped));

  for (const { key, describe, ...caption } of SLIDERS) {
    const field = slider(caption, { ...POSE_RANGES[key], step: 0.01, describe }, (value) => {
      moveCamera(store, { [key]: value });
    });
    drawer.append(field.element);
    store.watch(["pose"], ({ pose }) => field.show(pose[key]));
  }
}
