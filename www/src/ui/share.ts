// The "Copy link" button.

import { formatCount } from "../format";
import type { AppStore } from "../state/app";
import { failure } from "../state/failure";
import { makeLink } from "../state/share";
import { byId } from "./dom";
import { toast } from "./status";

/** Safari only lets a click start a copy, so the clipboard is handed the link before it is ready. */
async function copy(link: Promise<string>): Promise<void> {
  if (typeof ClipboardItem === "undefined") return navigator.clipboard.writeText(await link);
  const blob = link.then((text) => new Blob([text], { type: "text/plain" }));
  // The caller reports a link that could not be made.
  blob.catch(() => {});
  return navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
}

function offerByHand(link: string): void {
  const text = byId("share-text", HTMLTextAreaElement);
  text.value = link;
  byId("share-dialog", HTMLDialogElement).showModal();
  text.select();
}

export function mountShare(store: AppStore): void {
  byId("share-close").addEventListener("click", () => byId("share-dialog", HTMLDialogElement).close());
  byId("copy-link").addEventListener("click", async () => {
    toast("Making the link…");
    const making = makeLink(store);
    const copying = copy(making).then(
      () => true,
      () => false,
    );
    try {
      const link = await making;
      const contents = store.state.sample
        ? ""
        : ` It contains your picture: ${formatCount(link.length)} characters.`;
      const copied = await copying;
      toast(copied ? `Link copied.${contents}` : "");
      if (!copied) offerByHand(link);
    } catch (error) {
      toast("");
      store.set({ error: failure(error) });
    }
  });
}
