// Keeps the address bar in step with the state.
import type { Catalogue } from "../model";
import type { AppStore, State } from "../state/app";
import { defaultSettings, toText } from "../state/settings";
import { linkTo, namingScene, payloadWithScene } from "../state/share";

/** Safari throws after 100 updates in 30 seconds. This allows 30. */
const PAUSE_MS = 1000;

/** Undefined leaves the address as it is. */
async function fragmentOf(state: State): Promise<string | undefined> {
  const named = namingScene(state);
  if (named) return `#${named}`;
  // The browser's history is kept and often synchronised, so the user's own pictures stay out of it.
  if (state.asRead?.upload) return "";
  if (!state.coded || state.progress !== undefined) return undefined;
  return new URL(await linkTo(await payloadWithScene(state))).hash;
}

export function followInAddress(store: AppStore, catalogue: Catalogue): void {
  const defaults = defaultSettings(catalogue);
  let isDue = false;
  const update = async () => {
    isDue = false;
    const [state, before] = [store.state, location.hash];
    // A link that failed stays, so that reloading tries it again.
    if (!state.asRead || state.opening || state.error) return;
    // A scene too large for a link keeps the address that it has.
    const fragment = await fragmentOf(state).catch(() => undefined);
    const isUntouched = before === "" && fragment === `#${toText(defaults)}`;
    if (fragment === undefined || fragment === before || location.hash !== before || isUntouched) return;
    history.replaceState(null, "", location.pathname + location.search + fragment);
  };
  store.watch([...(Object.keys(defaults) as (keyof State)[]), "asRead", "coded", "error"], () => {
    if (!isDue) setTimeout(update, PAUSE_MS);
    isDue = true;
  });
}
