// What the numbers of the user's depth map were taken to mean, and changing that.

import { byId } from "../dom";
import { formatNumber } from "../format";
import type { Hints, MapInfo, Meaning, Near } from "../model";
import type { AppStore } from "../state/app";
import { withHints } from "../state/failure";
import type { Sources } from "../state/sources";
import { type Choice, options, segments } from "./fields";

const KINDS = [
  { value: "disparity", label: "Disparity" },
  { value: "relative", label: "Relative" },
  { value: "metric", label: "Metric" },
];
const ENDS = [
  { value: "bright", label: "Bright" },
  { value: "dark", label: "Dark" },
];
/** Each value is how many of the unit make a metre. */
const UNITS = [
  { value: "1000", label: "Millimetres" },
  { value: "100", label: "Centimetres" },
  { value: "1", label: "Metres" },
  { value: "5000", label: "TUM: 5,000 a metre" },
  { value: "256", label: "KITTI: 256 a metre" },
];

function nearEnd(meaning: Meaning): Near {
  if (meaning.kind === "relative") return meaning.near;
  return meaning.kind === "metric" ? "dark" : "bright";
}

function inWords(meaning: Meaning): string {
  if (meaning.kind === "relative") return "Read as relative depth, of unknown scale.";
  if (meaning.kind === "metric") {
    return `Read as distance: a value of ${formatNumber(1 / meaning.metresPerUnit)} is one metre.`;
  }
  return `Read as shift between two cameras: a value of ${formatNumber(1 / meaning.pixelsPerUnit)} is one pixel.`;
}

/** Sensors mark a gap with 0 or with their highest value. */
function markerChoices({ quantisation, span }: MapInfo, marker: number | undefined): Choice[] {
  const highest = marker || (quantisation ? 0 : span[1]);
  const numbers = [...new Set([0, highest])].map((value) => ({ value: `${value}`, label: `${value}` }));
  return [{ value: "none", label: quantisation ? "NaN, ∞" : "None" }, ...numbers];
}

/** Shows the usual units, and the map's own if it is none of them. */
function showUnit(menu: HTMLSelectElement, meaning: Meaning): void {
  const value = meaning.kind === "metric" ? `${Number((1 / meaning.metresPerUnit).toPrecision(6))}` : "";
  const own = { value, label: value ? `${formatNumber(Number(value))} a metre` : "None" };
  menu.replaceChildren(...options(UNITS.some((unit) => unit.value === value) ? UNITS : [own, ...UNITS]));
  menu.value = value;
}

export function mountMeaning(store: AppStore, sources: Sources): void {
  const reread = (hints: Hints) => {
    const { upload, opened, swapped } = store.state;
    const meaning = opened?.frames[0].views.find((view) => view.depth)?.depth?.info.meaning;
    // Opening undoes "Swap near and far", so the hints take it over.
    const near = swapped && meaning ? { near: nearEnd(meaning) } : {};
    if (upload) void sources.openUpload(withHints(upload, { ...near, ...hints }));
  };
  // Each kind has its own near end.
  const kind = segments(byId("kind"), KINDS, (value) =>
    reread({ kind: value as Meaning["kind"], near: undefined }),
  );
  const near = segments(byId("near"), ENDS, (value) => reread({ near: value as Near }));
  const chooseMarker = (value: string) =>
    reread({ noData: value === "none" ? value : { value: Number(value) } });
  const unit = byId("unit", HTMLSelectElement);
  unit.addEventListener("change", () => {
    if (unit.value) reread({ unitsPerMetre: Number(unit.value), kind: "metric", near: undefined });
  });
  const focal = byId("focal", HTMLInputElement);
  focal.addEventListener("change", () => {
    if (focal.reportValidity()) reread({ focal: focal.value ? focal.valueAsNumber : undefined });
  });

  store.watch(["opened", "upload"], ({ opened, upload }) => {
    const info = opened?.frames[0].views.find((view) => view.depth)?.depth?.info;
    const isOwn = upload && opened?.upload?.files === upload.files && !opened.sent && !opened.photos;
    byId("meaning").hidden = !isOwn;
    // While the files are read again, the choice that was just made stays.
    if (!isOwn || !info || opened.upload !== upload) return;
    byId("meaning-text").textContent = `${inWords(info.meaning)} Bright is a high value in the file.`;
    kind.show(info.meaning.kind);
    near.show(nearEnd(info.meaning));
    showUnit(unit, info.meaning);
    focal.value = `${upload.hints.focal ?? ""}`;

    const hinted = upload.hints.noData;
    const guessed = Number.isFinite(info.noData) ? info.noData : undefined;
    const marker = hinted === "none" ? undefined : (hinted?.value ?? guessed);
    const row = byId("no-data");
    const hadFocus = row.contains(document.activeElement);
    segments(row, markerChoices(info, marker), chooseMarker).show(`${marker ?? "none"}`);
    if (hadFocus) row.querySelector<HTMLElement>(":checked")?.focus();
  });
}
