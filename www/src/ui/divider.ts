// The line between the two sides.

import { byId } from "../dom";
import { clamp } from "../model";
import type { AppStore } from "../state/app";
import { FRACTION } from "../state/settings";
import { isSplit, SIDE_KEYS } from "../state/sides";

const KEY_STEPS: Record<string, number> = {
  ArrowLeft: -0.02,
  ArrowDown: -0.02,
  ArrowRight: 0.02,
  ArrowUp: 0.02,
  Home: -1,
  End: 1,
};

export function mountDivider(store: AppStore): void {
  const [handle, picture] = [byId("divider"), byId("picture")];
  const place = (fraction: number) => store.set({ divider: clamp(fraction, FRACTION) });
  handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
  handle.addEventListener("pointermove", ({ pointerId, clientX }) => {
    if (!handle.hasPointerCapture(pointerId)) return;
    const { left, width } = picture.getBoundingClientRect();
    place((clientX - left) / width);
  });
  handle.addEventListener("keydown", (event) => {
    const step = KEY_STEPS[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    place(store.state.divider + step);
  });
  store.watch([...SIDE_KEYS, "divider"], (state) => {
    handle.hidden = byId("left-side").hidden = !isSplit(state);
    const percent = 100 * (handle.hidden ? 0 : state.divider);
    byId("stage").style.setProperty("--divider", `${percent}%`);
    handle.setAttribute("aria-valuenow", `${Math.round(percent)}`);
    handle.setAttribute("aria-valuetext", `${Math.round(percent)}% shows the left side`);
  });
}
