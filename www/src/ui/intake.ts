// Choosing a scene: the built-in ones, and files that are picked, dropped or pasted.

import { byId } from "../dom";
import { fromDrop, fromList, type NamedFile } from "../files/gather";
import type { Catalogue } from "../model";
import type { AppStore } from "../state/app";
import { failure } from "../state/failure";
import type { Sources } from "../state/sources";
import { segments } from "./fields";

type Gather = () => NamedFile[] | Promise<NamedFile[]>;
/** No built-in scene can have these names. */
const [OWN_FILES, SHARED] = [":files", ":link"];

function mountScenes(store: AppStore, catalogue: Catalogue, sources: Sources): void {
  const choose = (name: string) => {
    const { upload } = store.state;
    if (name === SHARED) void sources.openLink(location.hash);
    else if (name === OWN_FILES && upload) void sources.openUpload(upload);
    else void sources.openSample(name);
  };
  let hasLink = false;
  let row = { labels: "", field: segments(byId("scenes"), [], choose) };
  store.watch(["sample", "upload", "asRead", "opening"], ({ sample, upload, asRead, opening }) => {
    if (opening && row.labels) return;
    hasLink = (hasLink || (asRead?.sent !== undefined && !asRead.upload)) && location.hash !== "";
    const choices = catalogue.samples.map(({ name, title }) => ({ value: name, label: title }));
    if (hasLink) choices.push({ value: SHARED, label: "Shared" });
    if (upload) choices.push({ value: OWN_FILES, label: "Yours" });
    // Rebuilding takes the focus away, so it is only done for other choices.
    const labels = choices.map(({ label }) => label).join();
    if (labels !== row.labels) row = { labels, field: segments(byId("scenes"), choices, choose) };
    row.field.show(sample ?? (asRead?.upload ? OWN_FILES : SHARED));
  });
}

function mountPicker(buttonId: string, inputId: string, take: (gather: Gather) => void): void {
  const input = byId(inputId, HTMLInputElement);
  byId(buttonId).addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    // Otherwise picking the same file again would be no change.
    input.value = "";
    if (files.length > 0) take(() => fromList(files));
  });
}

function mountDropping(take: (gather: Gather) => void): void {
  const target = byId("drop-target");
  let depth = 0;
  const listen = (
    type: "dragenter" | "dragover" | "dragleave" | "drop",
    react: (drop: DataTransfer) => void,
  ) => {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      react(event.dataTransfer);
      target.hidden = depth <= 0;
    });
  };
  // Entering a child comes before leaving its parent, so the count is 0 only outside the window.
  listen("dragenter", () => depth++);
  listen("dragleave", () => depth--);
  listen("dragover", () => {});
  listen("drop", (drop) => {
    depth = 0;
    take(() => fromDrop(drop));
  });
}

export function mountIntake(store: AppStore, catalogue: Catalogue, sources: Sources): void {
  const into = (method: "openFiles" | "addFiles") => async (gather: Gather) => {
    try {
      await sources[method](await gather());
    } catch (error) {
      store.set({ error: failure(error) });
    }
  };
  const open = into("openFiles");
  mountScenes(store, catalogue, sources);
  mountPicker("open-files", "file-input", open);
  mountPicker("open-folder", "folder-input", open);
  mountPicker("add-files", "more-input", into("addFiles"));
  mountDropping(open);
  addEventListener("paste", ({ clipboardData }) => {
    if (clipboardData?.files.length) void open(() => fromList(clipboardData.files));
  });
}
