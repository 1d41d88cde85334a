// The part of the "Download" dialog that makes a video or a GIF.
import { proxy } from "comlink";
import { make } from "../dom";
import type { AppStore } from "../state/app";
import { cameraPositions, travel } from "../state/camera";
import { codedIn, whenAllCoded } from "../state/share";
import { MOTIONS, type Shot } from "../video/motion";
import { Latest, runJob } from "../workers/pool";
import { transferCopy } from "../workers/transfer";
import { button } from "./dialog";
import { menu } from "./fields";

const [LENGTHS, LINES] = [
  [3, 6, 12],
  [480, 720, 1080],
];

/** Saves what `making` comes to under the scene's name, and says so. Nothing, if it was cancelled. */
export type Saver = (making: Promise<{ ending: string; file: Blob } | undefined>) => Promise<void>;

export function videoControls(store: AppStore, save: Saver): { controls: HTMLElement[]; cancel(): void } {
  const [latest, film] = [new Latest(), store.state.opened?.film];
  const chosen = {
    motion: "Sway",
    seconds: `${film ? film.count / film.perSecond : LENGTHS[1]}`,
    lines: `${LINES[1]}`,
  };
  const choice = (key: keyof typeof chosen, label: string, pairs: (string | number)[][]) => {
    const choices = pairs.map(([value, label = value]) => ({ value: `${value}`, label: `${label}` }));
    const field = menu({ label }, choices, (value) => Object.assign(chosen, { [key]: value }));
    field.show(chosen[key]);
    return field.element;
  };
  const lengths = [
    ...(film ? [[chosen.seconds, "All of it"]] : []),
    ...LENGTHS.map((seconds) => [seconds, `${seconds} seconds`]),
  ];
  const menus = [
    choice(
      "motion",
      "Motion",
      Object.keys(MOTIONS).map((name) => [name]),
    ),
    choice("seconds", "Length", lengths),
    choice(
      "lines",
      "Resolution",
      LINES.map((lines) => [lines, `${lines}p`]),
    ),
  ];
  const bar = make("progress", { max: 1, ariaLabel: "Making the video" });
  const working = make(
    "div",
    { className: "buttons working", hidden: true },
    bar,
    button("Cancel", () => cancel()),
  );
  const cancel = () => {
    latest.begin();
    working.hidden = true;
  };

  const record = async (isGif: boolean) => {
    const signal = latest.begin();
    [bar.value, working.hidden] = [0, false];
    try {
      const state = await whenAllCoded(store);
      const { frames } = codedIn(state);
      const positions = cameraPositions(frames[0]);
      const shot: Shot = {
        isGif,
        motion: chosen.motion as Shot["motion"],
        seconds: Number(chosen.seconds),
        lines: Number(chosen.lines) / (isGif ? 2 : 1),
        pose: state.pose,
        cameras:
          positions.length > 1
            ? { min: Math.min(...positions), max: Math.max(...positions) }
            : travel(frames[0]),
      };
      const report = () =>
        proxy((share: number) => void (signal.aborted || Object.assign(bar, { value: share })));
      const file = await runJob(
        async (lab) =>
          state.opened?.film
            ? lab.videoOfFilm(state.opened.film, state.reels ?? [], shot, report())
            : lab.videoOfFrames(await transferCopy(frames), shot, report()),
        signal,
      );
      return { ending: `.${file.type.replace(/^\w+\//, "")}`, file };
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      if (!signal.aborted) working.hidden = true;
    }
  };
  const buttons = [
    button("Video", () => save(record(false)), "primary"),
    button("GIF", () => save(record(true))),
  ];
  const controls = [
    make("div", { className: "buttons" }, ...buttons),
    make("div", { className: "menus" }, ...menus),
    working,
  ];
  return { controls, cancel };
}
