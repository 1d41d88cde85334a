// The "Your files" drawer: which file was taken for what, and changing that.

import { byId, fillList, make } from "../dom";
import { asOpening, capitalised, formatNumber, sentence } from "../format";
import type { Place } from "../model";
import type { AppStore, Upload } from "../state/app";
import type { Sources } from "../state/sources";
import { Latest, runJob } from "../workers/pool";
import { options } from "./fields";

const at = (role: Place["role"], position = 0): Place => ({ role, position, frame: 0 });
const USUAL = [at("depth"), at("photo"), at("depth", 1), at("photo", 1), at("calibration"), at("unused")];

function same(a: Place, b: Place): boolean {
  return a.role === b.role && a.position === b.position && a.frame === b.frame;
}

function describe({ role, position, frame }: Place, isStereo: boolean): string {
  if (role === "unused") return "Not used";
  if (role === "calibration") return "Calibration";
  if (frame > 0) return `Frame ${frame + 1} ${role}`;
  if (position === 0) return isStereo ? `Left ${role}` : capitalised(role);
  return position === 1 ? `Right ${role}` : `${capitalised(role)} at ${formatNumber(position)}`;
}

/** The file that held the wanted place gets the one that is given up, so two files swap in one step. */
function moved({ files, places, hints }: Upload, index: number, wanted: Place): Upload {
  const freed = places[index] ?? at("unused");
  const isDisplaced = (place: Place) => wanted.role !== "unused" && same(place, wanted);
  return {
    files,
    hints,
    places: places.map((place, i) => (i === index ? wanted : isDisplaced(place) ? freed : place)),
  };
}

function rows(upload: Upload, onChange: (upload: Upload) => void): HTMLElement[] {
  const isStereo = upload.places.some(({ position }) => position !== 0);
  const top = `${upload.files[0]?.name.split("/")[0]}/`;
  const skip = upload.files.every(({ name }) => name.startsWith(top)) ? top.length : 0;
  return upload.files.map(({ name }, index) => {
    const own = upload.places[index] ?? at("unused");
    const offered = USUAL.some((place) => same(place, own)) ? USUAL : [own, ...USUAL];
    const choices = offered.map((place, i) => ({ value: `${i}`, label: describe(place, isStereo) }));
    const select = make("select", { id: `file-${index}` }, ...options(choices));
    select.selectedIndex = offered.findIndex((place) => same(place, own));
    select.addEventListener("change", () =>
      onChange(moved(upload, index, offered[select.selectedIndex] ?? own)),
    );
    return make("li", {}, make("label", { htmlFor: select.id }, name.slice(skip)), select);
  });
}

/** A menu of the arrays, channels or bands in the depth file, if it has several. */
async function partRow(upload: Upload, onChange: (upload: Upload) => void, signal: AbortSignal) {
  const file = upload.files[upload.places.findIndex(({ role }) => role === "depth")];
  // No other file is worth a worker.
  if (!file || !/\.(exr|npz|tiff?)$/i.test(file.name)) return undefined;
  // Opening the file says what is wrong with it.
  const names = await runJob((lab) => lab.parts(file), signal).catch((): string[] => []);
  const { part, ...hints } = upload.hints;
  if (names.length < 2 && part === undefined) return undefined;
  const choices = [{ value: "", label: "Automatic" }, ...names.map((name) => ({ value: name, label: name }))];
  const select = make("select", { id: "file-part" }, ...options(choices));
  select.value = part ?? "";
  select.addEventListener("change", () =>
    onChange({ ...upload, hints: select.value ? { ...hints, part: select.value } : hints }),
  );
  return make("li", {}, make("label", { htmlFor: select.id }, "Part"), select);
}

export function mountFiles(store: AppStore, sources: Sources): void {
  const list = byId("file-list");
  // Grey photos look like depth maps, so only the user can tell.
  const asPhotos = byId("as-photos");
  asPhotos.addEventListener("click", () => {
    const { upload } = store.state;
    if (upload) void sources.openUpload({ ...upload, places: [at("photo"), at("photo", 1)] });
  });
  const latest = new Latest();
  const reopen = (changed: Upload) => void sources.openUpload(changed);
  store.watch(["upload"], async ({ upload }) => {
    const signal = latest.begin();
    const focused = list.contains(document.activeElement) ? document.activeElement?.id : undefined;
    list.replaceChildren(...(upload ? rows(upload, reopen) : []));
    if (focused) document.getElementById(focused)?.focus();
    asPhotos.hidden = upload?.files.length !== 2 || upload.places.every(({ role }) => role === "photo");
    byId("files-help").hidden = upload !== undefined;
    if (upload) byId("files-drawer", HTMLDetailsElement).open = true;
    const row = upload && (await partRow(upload, reopen, signal));
    if (!row || signal.aborted) return;
    list.append(row);
    if (focused === "file-part" && document.activeElement === document.body) byId(focused).focus();
  });
  store.watch(["opened"], ({ opened }) => {
    fillList(byId("file-notes"), opened?.notices.map((notice) => sentence(asOpening(notice))) ?? []);
  });
}
