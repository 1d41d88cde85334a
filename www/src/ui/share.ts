// The buttons that share and download.

import { byId } from "../dom";
import { formatCount } from "../format";
import type { AppStore } from "../state/app";
import { failure } from "../state/failure";
import { makeLink } from "../state/share";
import { Latest } from "../workers/pool";
import { openDownloads } from "./downloads";
import { openShareDialog, reductions, whereItFits } from "./share-dialog";
import { toast } from "./status";

/** Safari only lets a click start a copy, so the clipboard is handed the link before it is ready. */
async function copy(link: Promise<string>): Promise<void> {
  const blob = link.then((text) => new Blob([text], { type: "text/plain" }));
  // The caller reports a link that could not be made.
  blob.catch(() => {});
  if (typeof ClipboardItem === "undefined") return navigator.clipboard.writeText(await link);
  return navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
}

export function mountShare(store: AppStore): void {
  byId("open-share").addEventListener("click", () => openShareDialog(store));
  byId("open-downloads").addEventListener("click", () => openDownloads(store));
  const latest = new Latest();
  byId("copy-link").addEventListener("click", async () => {
    const signal = latest.begin();
    let isMaking = true;
    toast("Making the link…");
    const progress = (share: number) =>
      isMaking && toast(`Making the link… ${10 * Math.floor(10 * share)} %`);
    const making = makeLink(store, { signal, progress }).finally(() => {
      isMaking = false;
    });
    const copying = copy(making.then(({ link }) => link)).then(
      () => true,
      () => false,
    );
    try {
      const { link, file, notices } = await making;
      const contents = [
        `It contains your picture: ${formatCount(link.length)} characters.`,
        whereItFits(link.length),
      ];
      const copied = await copying;
      toast(copied ? ["Link copied.", ...(file ? [...contents, reductions(notices)] : [])].join(" ") : "");
      if (!copied) openShareDialog(store);
    } catch (error) {
      if (signal.aborted) return;
      toast("");
      store.set({ error: failure(error) });
    }
  });
}
