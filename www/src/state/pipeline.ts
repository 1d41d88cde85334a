// Keeps what follows from the settings up to date: scene, then coded scene, then overlay.
// Each step cancels its own earlier run, so only the newest result is ever shown.
import { proxy } from "comlink";
import { explain } from "../format";
import type { Catalogue, Coded, Coding } from "../model";
import { Latest, runJob } from "../workers/pool";
import type { AppStore, Opened, State } from "./app";
import { ESTIMATING, findCodec } from "./settings";

/** A slider that is being dragged changes faster than this, so no worker is started for the stops it passes. */
const SETTLE_MS = 120;

async function code(
  { scene, photos }: Opened,
  coding: Coding,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<Coded> {
  if (photos && coding.codec === ESTIMATING.codec) {
    return runJob((lab) => lab.estimate(photos, coding, proxy(onProgress)), signal);
  }
  const result = await runJob((lab) => lab.code(scene, coding, proxy(onProgress)), signal);
  const withDepth = scene.views.filter((view) => view.depth);
  const views = withDepth.map((view, index) => ({ ...view, depth: result.scene.views[index]?.depth }));
  return { ...result, coding, scene: { views } };
}

/** Applies what `work` comes to, or `failed` with its error, unless it was cancelled. */
function settle(
  store: AppStore,
  signal: AbortSignal,
  work: Promise<Partial<State>>,
  failed: Partial<State>,
): void {
  work
    .catch((error) => ({ ...failed, error: explain(error) }))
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
    const work = runJob((lab) => lab.swap(asRead.scene), signal).then((shown) => ({
      opened: { ...shown, notices: asRead.notices },
      coded: undefined,
    }));
    settle(store, signal, work, { swapped: false });
  });
}

function followCoding(store: AppStore): void {
  const latest = new Latest();
  store.watch(["opened", "coding"], ({ opened, coding }) => {
    const signal = latest.begin();
    if (!opened) return;
    if (opened.sent && JSON.stringify(opened.sent.coding) === JSON.stringify(coding)) {
      store.set({ coded: opened.sent, progress: undefined });
      return;
    }
    // Progress comes over a channel of its own, and may arrive after the result.
    const report = (progress: number) => {
      if (!signal.aborted && store.state.progress !== undefined) store.set({ progress });
    };
    const isChange = store.state.coded !== undefined || store.state.progress !== undefined;
    store.set({ progress: 0 });
    const work = new Promise((settled) => setTimeout(settled, isChange ? SETTLE_MS : 0))
      .then(() => code(opened, coding, report, signal))
      .then((coded) => ({ coded, progress: undefined }));
    settle(store, signal, work, { coded: undefined, progress: undefined });
  });
}

function followOverlay(store: AppStore, catalogue: Catalogue): void {
  const latest = new Latest();
  store.watch(["opened", "coded", "overlay"], ({ opened, coded, overlay }) => {
    const signal = latest.begin();
    store.set({ drawnOverlay: undefined });
    if (!opened || !coded) return;
    const about = findCodec(catalogue, coded.coding.codec).overlays.find(({ name }) => name === overlay);
    if (!about) return;
    const drawing = runJob((lab) => lab.overlay(opened.scene, coded.file, coded.coding, about.name), signal);
    const work = drawing.then((picture) => ({ drawnOverlay: { kind: about.kind, picture } }));
    settle(store, signal, work, {});
  });
}

export function runPipeline(store: AppStore, catalogue: Catalogue): void {
  followSwap(store);
  followCoding(store);
  followOverlay(store, catalogue);
}
