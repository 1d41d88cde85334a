// Playing and scrubbing a sequence.

import { byId } from "../dom";
import type { AppStore } from "../state/app";

/** Depth files carry no frame rate. This one is smooth, and leaves time to prepare each frame for rendering. */
const FRAMES_PER_SECOND = 15;

export function mountTimeline(store: AppStore): void {
  const [slider, play] = [byId("frame", HTMLInputElement), byId("play")];
  slider.addEventListener("input", () => store.set({ frame: slider.valueAsNumber, playing: false }));
  play.addEventListener("click", () => store.set({ playing: !store.state.playing }));

  store.watch(["opened", "frame"], ({ opened, frame }) => {
    const count = opened?.frames.length ?? 1;
    byId("timeline").hidden = count === 1;
    slider.max = `${count - 1}`;
    slider.valueAsNumber = frame;
    slider.ariaValueText = `${frame + 1} of ${count}`;
    byId("frame-count").textContent = `${frame + 1} / ${count}`;
  });

  let timer: number | undefined;
  const advance = () =>
    store.set({ frame: (store.state.frame + 1) % (store.state.opened?.frames.length ?? 1) });
  store.watch(["playing"], ({ playing }) => {
    play.textContent = playing ? "Pause" : "Play";
    clearInterval(timer);
    if (playing) timer = setInterval(advance, 1000 / FRAMES_PER_SECOND);
  });
}
