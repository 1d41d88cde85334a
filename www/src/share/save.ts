// Handing files to the user.

import { make } from "../dom";
import type { State } from "../state/app";

/** Long enough for any browser to have begun the download. */
const KEEP_MS = 60_000;

/** What the scene is called: its title, a built-in scene's name, or that of the user's photo without its ending. */
export function sceneName({ sample, asRead, title }: State): string {
  const upload = asRead?.upload;
  const photo = upload?.places.findIndex(({ role }) => role === "photo") ?? 0;
  const own = upload?.files[Math.max(0, photo)]?.name.replace(/^.*\/|\.[^./]*$/g, "");
  return title || (sample ?? (own || "scene"));
}

export function saveFile(name: string, content: Uint8Array | Blob | string): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
