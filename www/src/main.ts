// Puts the page together, and opens its first scene.
import { mountCompare } from "./compare/dialog";
import { explain } from "./format";
import { followInAddress } from "./share/address";
import type { State } from "./state/app";
import { runPipeline } from "./state/pipeline";
import { defaultSettings } from "./state/settings";
import { Sources } from "./state/sources";
import { Store } from "./state/store";
import { mountAlone, prepareForLink } from "./ui/alone";
import { mountCalibration } from "./ui/calibration";
import { mountCamera } from "./ui/camera";
import { mountCoding } from "./ui/coding";
import { askToFetch } from "./ui/consent";
import { mountFiles } from "./ui/files";
import { mountIntake } from "./ui/intake";
import { mountMaps } from "./ui/maps";
import { mountMeaning } from "./ui/meaning";
import { mountPlan } from "./ui/plan";
import { mountResults } from "./ui/results";
import { mountShare } from "./ui/share";
import { mountStage } from "./ui/stage";
import { mountStatus, showError } from "./ui/status";
import { mountTimeline } from "./ui/timeline";
import { mountViewpoint } from "./ui/viewpoint";
import { runJob } from "./workers/pool";

async function main(): Promise<void> {
  const alone = prepareForLink();
  const catalogue = await runJob((lab) => lab.catalogue());
  const store = new Store<State>({ ...defaultSettings(catalogue), alone });
  const sources = new Sources(store, catalogue, askToFetch);
  // First, so that no control sees a new scene beside the old one's result.
  runPipeline(store, catalogue);
  mountStatus(store, sources);
  mountStage(store, catalogue);
  mountResults(store, catalogue);
  for (const mount of [
    mountAlone,
    mountViewpoint,
    mountPlan,
    mountTimeline,
    mountMaps,
    mountCamera,
    mountShare,
  ]) {
    mount(store);
  }
  mountCoding(store, catalogue);
  mountCompare(store, catalogue);
  mountFiles(store, sources);
  mountMeaning(store, sources);
  mountCalibration(store, sources);
  mountIntake(store, catalogue, sources);

  const openAddress = async () => {
    if (location.hash) await sources.openLink(location.hash);
    const { asRead, opening, error } = store.state;
    if (asRead || opening) return;
    // A link that failed leaves its message over the default scene, not an empty page.
    const tracing = sources.openSample(catalogue.samples[0].name);
    store.set({ error });
    await tracing;
  };
  addEventListener("hashchange", openAddress);
  followInAddress(store, catalogue);
  await openAddress();
  await store.when(({ coded, error }) => Boolean(coded ?? error));
  // Last, since it fetches the whole site, and should take nothing from the first view.
  try {
    await navigator.serviceWorker.register("./service-worker.js");
  } catch {
    // Plain HTTP and sandboxed frames have no service workers, and the page still works online.
  }
}

main().catch((error) => showError(explain(error)));
