// The buttons that share and download, and the embedded viewer.

import { byId, make } from "../dom";
import { formatCount } from "../format";
import type { AppStore } from "../state/app";
import { failure } from "../state/failure";
import { makeLink, namingScene, pageAddress } from "../state/share";
import { openDownloads } from "./downloads";
import { openShareDialog } from "./share-dialog";
import { toast } from "./status";

/** Safari only lets a click start a copy, so the clipboard is handed the link before it is ready. */
async function copy(link: Promise<string>): Promise<void> {
  if (typeof ClipboardItem === "undefined") return navigator.clipboard.writeText(await link);
  const blob = link.then((text) => new Blob([text], { type: "text/plain" }));
  // The caller reports a link that could not be made.
  blob.catch(() => {});
  return navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
}

/** With `?embed`, the page is the picture and its slider alone, and a way to the rest. */
export function mountBareViewer(): void {
  if (!new URLSearchParams(location.search).has("embed")) return;
  const link = make("a", { href: pageAddress() + location.hash, target: "_blank" }, "Open in depthlab");
  document.body.classList.add("embed");
  byId("full-screen").after(link);
}

export function mountShare(store: AppStore): void {
  byId("open-share").addEventListener("click", () => openShareDialog(store));
  byId("open-downloads").addEventListener("click", () => openDownloads(store));
  byId("copy-link").addEventListener("click", async () => {
    toast("Making the link…");
    const making = makeLink(store);
    const copying = copy(making).then(
      () => true,
      () => false,
    );
    try {
      const link = await making;
      const contents = namingScene(store.state)
        ? ""
        : ` It contains your picture: ${formatCount(link.length)} characters.`;
      const copied = await copying;
      toast(copied ? `Link copied.${contents}` : "");
      if (!copied) openShareDialog(store);
    } catch (error) {
      toast("");
      store.set({ error: failure(error) });
    }
  });
}
