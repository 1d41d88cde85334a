// Playing and scrubbing a sequence.

import { byId } from "../dom";
import type { AppStore } from "../state/app";

/** Depth files carry no frame rate. This one is smooth, and leaves time to prepare each frame for rendering. */
const FRAMES_PER_SECOND = 15;
const MOST_STEPS = 8;

export function mountTimeline(store: AppStore): void {
  const [slider, play] = [byId("frame", HTMLInputElement), byId("play")];
  // A film's one frame at hand is always frame 0 of its scene.
  const goTo = (at: number) => (store.state.opened?.film ? { moment: at } : { frame: at });
  const place = () => {
    const { opened, frame, moment = 0 } = store.state;
    return opened?.film
      ? { at: moment, count: opened.film.count }
      : { at: frame, count: opened?.frames.length ?? 1 };
  };
  slider.addEventListener("input", () => store.set({ ...goTo(slider.valueAsNumber), playing: false }));
  play.addEventListener("click", () => store.set({ playing: !store.state.playing }));

  store.watch(["opened", "frame", "moment"], () => {
    const { at, count } = place();
    byId("timeline").hidden = count === 1;
    slider.max = `${count - 1}`;
    slider.valueAsNumber = at;
    slider.ariaValueText = `${at + 1} of ${count}`;
    byId("frame-count").textContent = `${at + 1} / ${count}`;
  });

  let [request, due] = [0, 0];
  const advance = (now: number) => {
    request = requestAnimationFrame(advance);
    const [{ at, count }, { opened, live }] = [place(), store.state];
    if (now < due || (opened?.film && live?.at !== at)) return;
    const period = 1000 / (opened?.film?.perSecond ?? FRAMES_PER_SECOND);
    // A film that falls behind skips frames. Coded ones each need the one before, so then it slows down.
    const steps = live && !live.decoded ? Math.min(MOST_STEPS, 1 + Math.floor((now - due) / period)) : 1;
    due = Math.max(now, due + steps * period);
    store.set(goTo((at + steps) % count));
  };
  store.watch(["playing"], ({ playing }) => {
    play.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(request);
    due = performance.now();
    if (playing) request = requestAnimationFrame(advance);
  });
}
