// The picture alone, as whoever opens a link first sees it, and the embedded viewer.

import { byId, make } from "../dom";
import type { AppStore } from "../state/app";
import { pageAddress } from "../state/share";

const isEmbedded = new URLSearchParams(location.search).has("embed");

/** Before anything has loaded, so that the lab does not flash up. Returns whether a link is being opened. */
export function prepareForLink(): boolean {
  const isLink = /^#v\d/.test(location.hash);
  document.body.classList.toggle("embed", isEmbedded);
  document.body.classList.toggle("alone", isLink && !isEmbedded);
  if (isEmbedded)
    byId("full-screen").after(
      make("a", { href: pageAddress() + location.hash, target: "_blank" }, "Open in depthlab"),
    );
  return isLink;
}

export function mountAlone(store: AppStore): void {
  const siteTitle = document.title;
  byId("open-lab").addEventListener("click", () => {
    store.set({ alone: false });
    byId("picture").focus({ focusVisible: false } as FocusOptions);
  });
  store.watch(["alone", "title"], ({ alone, title }) => {
    document.body.classList.toggle("alone", alone && !isEmbedded);
    document.title = title ? `${title} · depthlab` : siteTitle;
    byId("title").textContent = title;
  });
}
