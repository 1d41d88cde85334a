// What the page is busy with, and what went wrong.

import { byId } from "../dom";
import type { AppStore } from "../state/app";
import type { Sources } from "../state/sources";
import { button } from "./dialog";

/** How long a toast stays, and how much longer for each character. */
const TOAST_MS = { least: 5000, each: 40 };
let toastTimer: number | undefined;

export function toast(text: string): void {
  if (byId("toast").textContent !== text) byId("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(
    () => byId("toast").replaceChildren(),
    TOAST_MS.least + TOAST_MS.each * text.length,
  );
}

export function showError(text: string | undefined): void {
  byId("alert").hidden = text === undefined;
  byId("alert-text").textContent = text ?? "";
}

export function mountStatus(store: AppStore, sources: Sources): void {
  byId("alert-close").addEventListener("click", () => store.set({ error: undefined }));
  store.watch(["error"], ({ error }) => {
    showError(error?.text);
    const buttons = error?.remedies.map(({ label, upload }) =>
      button(label, () => sources.openUpload(upload), "primary"),
    );
    byId("remedies").replaceChildren(...(buttons ?? []));
  });

  const [bar, activity] = [byId("progress", HTMLProgressElement), byId("activity")];
  store.watch(
    ["opening", "progress", "coded", "opened", "leftBusy"],
    ({ opening, progress, coded, opened, leftBusy }) => {
      bar.hidden = progress === undefined;
      bar.value = progress ?? 0;
      const coding = progress !== undefined || leftBusy ? "Compressing…" : undefined;
      byId("results").ariaBusy = `${opening !== undefined || coding !== undefined}`;
      const text = opening ?? coding ?? (opened && !coded ? "Not compressed" : "");
      // Writing the same text again would make a screen reader repeat it.
      if (activity.textContent !== text) activity.textContent = text;
    },
  );
}
