// Keeps what follows from the settings up to date: scene, then coded scene, then overlay.
// Each step cancels its own earlier run, so only the newest result is ever shown.
import { proxy } from "comlink";
import type { Catalogue, Coded, Coding } from "../model";
import { RIVALS } from "../rivals/catalogue";
import { Latest, runJob } from "../workers/pool";
import { transferCopy } from "../workers/transfer";
import type { AppStore, Failure, Opened, State } from "./app";
import { failure } from "./failure";
import { codeFilm, followFilm, reelAt } from "./film";
import { ESTIMATOR, findCodec } from "./settings";
import { leftCoding } from "./sides";

/** A slider that is being dragged changes faster than this, so no worker is started for the stops it passes. */
const DEBOUNCE_MS = 120;

async function code(
  { frames, photos, film }: Opened,
  coding: Coding,
  report: (change: Partial<State>) => void,
  signal: AbortSignal,
): Promise<Coded> {
  if (film) {
    if (RIVALS.some(({ name }) => name === coding.codec))
      throw new Error("This codec makes no .dlab file, from which a video plays. Choose another");
    return codeFilm(film, coding, report, signal);
  }
  const onProgress = proxy((progress: number) => report({ progress }));
  if (photos && coding.codec === ESTIMATOR) {
    return runJob(async (lab) => lab.estimate(await transferCopy(photos), coding, onProgress), signal);
  }
  const onDraft = proxy((draft: ImageData) => report({ draft }));
  const result = await runJob(
    async (lab) => lab.code(await transferCopy(frames), coding, onProgress, onDraft),
    signal,
  );
  for (const [frame, decoded] of result.frames.entries()) {
    const originals = frames[frame]?.views.filter((view) => view.depth);
    for (const [index, view] of decoded.views.entries()) view.photo = originals?.[index]?.photo;
  }
  return { ...result, coding };
}

/** Applies what `work` comes to, or `failed` with its error, unless it was cancelled. */
function applyResult(
  store: AppStore,
  signal: AbortSignal,
  work: Promise<Partial<State>>,
  failed: Partial<State>,
): void {
  work
    .catch((error) => ({ ...failed, error: failure(error) }))
    .then((change) => signal.aborted || store.set(change));
}

function followSwap(store: AppStore): void {
  const latest = new Latest();
  store.watch(["asRead", "swapped"], ({ asRead, swapped }) => {
    const signal = latest.begin();
    if (!asRead) return;
    if (!swapped) {
      // Swapping back before the swap was done leaves the scene, and so its result, as they were.
      if (asRead !== store.state.opened) store.set({ opened: asRead, coded: undefined });
      return;
    }
    const work = runJob(async (lab) => lab.swap(await transferCopy(asRead.frames)), signal).then((shown) => ({
      opened: {
        ...shown,
        notices: asRead.notices,
        upload: asRead.upload,
        film: asRead.film && { ...asRead.film, swapped },
      },
      coded: undefined,
    }));
    applyResult(store, signal, work, { swapped: false });
  });
}

function followCoding(store: AppStore): void {
  const latest = new Latest();
  let ownError: Failure | undefined;
  store.watch(["opened", "coding"], ({ opened, coding }) => {
    const signal = latest.begin();
    if (!opened) return;
    // The last run's error does not hold for this one.
    if (ownError && ownError === store.state.error) store.set({ error: undefined });
    if (opened.sent && JSON.stringify(opened.sent.coding) === JSON.stringify(coding)) {
      store.set({ coded: opened.sent, progress: undefined, draft: undefined });
      return;
    }
    // Progress comes over a channel of its own, and may arrive after the result.
    const report = (change: Partial<State>) => {
      if (!signal.aborted && store.state.progress !== undefined) store.set(change);
    };
    const isChange = store.state.coded !== undefined || store.state.progress !== undefined;
    store.set({ progress: 0, draft: undefined, reels: undefined, ...(opened.film && { coded: undefined }) });
    void new Promise((resume) => setTimeout(resume, isChange ? DEBOUNCE_MS : 0))
      .then(() => code(opened, coding, report, signal))
      .then((coded): Partial<State> => ({ coded }))
      .catch((error) => ({ coded: undefined, error: failure(error, opened.upload) }))
      .then((change) => {
        if (signal.aborted) return;
        ownError = change.error;
        store.set({ ...change, progress: undefined, draft: undefined });
      });
  });
}

function followLeft(store: AppStore): void {
  const latest = new Latest();
  let begun: { opened?: Opened; key?: string } = {};
  let ownError: Failure | undefined;
  store.watch(["opened", "left", "locked", "coding", "coded", "progress"], (state) => {
    const { opened, left, progress } = state;
    const coding = leftCoding(state);
    // Without a coding, a left codec is waiting to learn the right side's size.
    const leftBusy = left !== undefined && (coding !== undefined || progress !== undefined);
    const key = JSON.stringify(coding ?? leftBusy);
    if (opened === begun.opened && key === begun.key) return;
    const leftCoded = leftBusy && opened === begun.opened ? store.state.leftCoded : undefined;
    begun = { opened, key };
    const signal = latest.begin();
    store.set({
      leftCoded,
      leftBusy,
      error: store.state.error === ownError ? undefined : store.state.error,
    });
    if (!opened || !coding) return;
    void new Promise((resume) => setTimeout(resume, DEBOUNCE_MS))
      .then(() => code(opened, coding, () => {}, signal))
      .then((result): Partial<State> => ({ leftCoded: result }))
      .catch((error) => ({ leftCoded: undefined, error: failure(error, opened.upload) }))
      .then((change) => {
        if (signal.aborted) return;
        ownError = change.error;
        store.set({ ...change, leftBusy: false });
      });
  });
}

function followOverlay(store: AppStore, catalogue: Catalogue): void {
  const latest = new Latest();
  store.watch(
    ["opened", "coded", "overlay", "point", "frame", "playing", "live"],
    ({ opened, coded, overlay, point, frame, playing, live }) => {
      const signal = latest.begin();
      store.set({ drawnOverlay: undefined });
      const original = (live?.original ?? opened)?.frames[frame];
      if (!original || !coded || playing) return;
      const about = findCodec(catalogue, coded.coding.codec).overlays.find(({ name }) => name === overlay);
      const file = live ? reelAt(store.state, live.at) : coded.file;
      if (!about || !file) return;
      const [{ coding }, at] = [coded, live && opened?.film ? live.at % opened.film.reelFrames : frame];
      const drawing = runJob(
        async (lab) => lab.overlay(await transferCopy(original), { file, coding }, at, about.name, point),
        signal,
      );
      const work = drawing.then((picture) => ({ drawnOverlay: { kind: about.kind, picture } }));
      applyResult(store, signal, work, {});
    },
  );
}

export function runPipeline(store: AppStore, catalogue: Catalogue): void {
  followSwap(store);
  followFilm(store);
  followLeft(store);
  followCoding(store);
  followOverlay(store, catalogue);
}
