// The link to what the page shows.
import { runJob } from "../workers/pool";
import type { AppStore, State } from "./app";
import { toText } from "./settings";

function fileFor({ coded }: State): Promise<Uint8Array> | Uint8Array {
  if (!coded) throw new Error("There is no coded depth to share yet. Choose another codec or size");
  // Photos that came coded must not be compressed a second time.
  return coded.whole ?? runJob((lab) => lab.addPhotos(coded.frames, coded.file));
}

export async function makeLink(store: AppStore): Promise<string> {
  // A built-in scene is coded again by whoever opens the link, so there is no result to wait for.
  const state = await store.when(
    ({ opening, sample, progress }) =>
      opening === undefined && (sample !== undefined || progress === undefined),
  );
  const file = state.sample ? undefined : await fileFor(state);
  // A file already says which way round its depth is.
  const settings = toText(file ? { ...state, swapped: false } : state);
  return new URL(`#${await runJob((lab) => lab.packLink(settings, file))}`, location.href).href;
}
