// Choosing each side's codec, the size, and whatever else the codec describes.

import { byId, make } from "../dom";
import { capitalised, sentence } from "../format";
import type { Catalogue, CodecInfo, Coding, Parameter } from "../model";
import type { AppStore } from "../state/app";
import { findCodec, numberRange, withCodec } from "../state/settings";
import type { Side } from "../state/sides";
import { runJob } from "../workers/pool";
import { type Field, menu, numberBox, options, toggle } from "./fields";
import { claimsOf, paperDefault, VARIANT, variantField } from "./papers";
import { targetField } from "./target";

type Change = (change: (coding: Coding) => Partial<Coding>) => void;

function tuneField(change: Change): Field<Coding> {
  const help = "Spends bits where an error would show in the rendered view. Needs a photo.";
  const field = toggle({ label: "Tune for the view", help }, (on) => {
    change(() => ({ tune: on ? "view" : "depth" }));
  });
  return { element: field.element, show: ({ tune }) => field.show(tune === "view") };
}

function setter(key: string, change: Change): (value: string | number) => void {
  return (value) => change(({ parameters }) => ({ parameters: { ...parameters, [key]: `${value}` } }));
}

function parameterField(
  codec: CodecInfo,
  { key, label, help, values }: Parameter,
  change: Change,
): Field<Coding> {
  const caption = { label, help: sentence(capitalised(help)) };
  const set = setter(key, change);
  if (values.kind === "choice") {
    const choices = values.words.map((word) => ({ value: word, label: capitalised(word) }));
    const field = menu(caption, choices, set);
    return {
      element: field.element,
      show: ({ parameters }) => field.show(parameters[key] ?? values.words[0]),
    };
  }
  const field = numberBox(caption, { ...numberRange(values), whole: values.kind !== "real" }, set);
  if (values.kind === "seed") {
    const draw = make("button", { type: "button" }, /mask/i.test(label + help) ? "New mask" : "New seed");
    draw.addEventListener("click", async () => set(await runJob((lab) => lab.freshSeed())));
    field.element.append(draw);
  }
  return {
    element: field.element,
    show: (coding) =>
      field.show(Number(coding.parameters[key] ?? paperDefault(codec, coding, key) ?? values.default)),
  };
}

function mountOverlays(store: AppStore, catalogue: Catalogue): void {
  let shown: { codec: CodecInfo; field: Field<string> } | undefined;
  const choose = (name: string) =>
    store.set(name ? { overlay: name, mode: "depth", rightOriginal: false } : { overlay: undefined });
  store.watch(["coding", "overlay"], ({ coding, overlay }) => {
    const codec = findCodec(catalogue, coding.codec);
    if (codec !== shown?.codec) {
      const choices = codec.overlays.map(({ name, label }) => ({ value: name, label }));
      shown = {
        codec,
        field: menu({ label: "Overlay" }, [{ value: "", label: "None" }, ...choices], choose),
      };
      byId("overlay-control").replaceChildren(...(choices.length > 0 ? [shown.field.element] : []));
    }
    shown.field.show(overlay ?? "");
    const help = codec.overlays.find(({ name }) => name === overlay)?.help;
    byId("overlay-help").textContent = help ? sentence(help) : "";
  });
}

/** The controls that one side's codec describes. Returns what shows a coding in them. */
function codecControls(side: Side, catalogue: Catalogue, change: Change): (coding: Coding) => void {
  const part = (id: string) => byId(side === "left" ? `left-${id}` : id);
  const describe = (codec: CodecInfo): Field<Coding>[] => {
    const size = targetField(codec, side, (part) => change(() => part));
    const variant = codec.parameters.find(({ key }) => key === VARIANT);
    const switches = variant ? [variantField(`${side}-variant`, setter(VARIANT, change))] : [];
    const more = codec.parameters
      .filter((own) => own !== variant)
      .map((own) => parameterField(codec, own, change));
    if (codec.tunesForView) more.unshift(tuneField(change));
    part("codec-summary").textContent = sentence(codec.summary);
    part("codec-how").textContent = codec.howItWorks;
    part("codec-paper").textContent = codec.citation ?? "";
    part("size-control").replaceChildren(size.element);
    part("parameter-controls").replaceChildren(...more.map((field) => field.element));
    part("variant-control").replaceChildren(...switches.map((field) => field.element));
    const difference = variant?.help
      .replace("tuned", "The improved form")
      .replace("; paper", ". The published one");
    part("claims").replaceChildren(
      ...claimsOf(codec),
      ...(difference ? [make("p", { className: "help" }, sentence(difference))] : []),
    );
    return [size, ...switches, ...more];
  };
  // Controls are rebuilt only for another codec, so that one in use keeps the focus.
  let shown: { name: string; fields: Field<Coding>[] } | undefined;
  return (coding) => {
    if (coding.codec !== shown?.name) {
      shown = { name: coding.codec, fields: describe(findCodec(catalogue, coding.codec)) };
    }
    for (const field of shown.fields) field.show(coding);
  };
}

/** Fills a menu with the original and the codecs. `choose` gets no codec for the original. */
function codecMenu(
  id: string,
  { codecs }: Catalogue,
  choose: (codec?: CodecInfo) => void,
): HTMLSelectElement {
  const select = byId(id, HTMLSelectElement);
  const choices = codecs.map(({ name, title }) => ({ value: name, label: title }));
  select.append(...options([{ value: "", label: "Original" }, ...choices]));
  select.addEventListener("change", () => choose(codecs.find(({ name }) => name === select.value)));
  return select;
}

function mountRight(store: AppStore, catalogue: Catalogue): void {
  const show = codecControls("right", catalogue, (part) =>
    store.set({ coding: { ...store.state.coding, ...part(store.state.coding) } }),
  );
  const select = codecMenu("codec", catalogue, (codec) => {
    const { coding } = store.state;
    const isNew = codec && codec.name !== coding.codec;
    store.set({
      rightOriginal: !codec,
      ...(isNew && { coding: withCodec(coding, codec), overlay: undefined }),
    });
  });
  store.watch(["coding", "rightOriginal"], ({ coding, rightOriginal }) => {
    select.value = rightOriginal ? "" : coding.codec;
    byId("codec-summary").hidden = byId("variant-control").hidden = rightOriginal;
    show(coding);
  });
}

function mountLeft(store: AppStore, catalogue: Catalogue): void {
  const show = codecControls("left", catalogue, (part) => {
    const { left } = store.state;
    if (left) store.set({ left: { ...left, ...part(left) } });
  });
  const select = codecMenu("left-codec", catalogue, (codec) =>
    store.set({ left: codec && withCodec(store.state.left ?? store.state.coding, codec) }),
  );
  // Unlocking starts from the size that the side has, so that nothing jumps.
  const lock = toggle({ label: "Same file size" }, (locked) => {
    const { left, coding } = store.state;
    store.set({ locked, left: left && { ...left, bpp: coding.bpp, exact: undefined } });
  });
  byId("left-size-control").before(lock.element);
  store.watch(["opened"], ({ opened }) => {
    select.disabled = opened?.film !== undefined;
  });
  store.watch(["left", "locked"], ({ left, locked }) => {
    select.value = left?.codec ?? "";
    lock.show(locked);
    lock.element.hidden = byId("left-drawer").hidden = byId("left-variant-control").hidden = !left;
    byId("left-size-control").hidden = !left || locked;
    if (left) show(left);
  });
}

export function mountCoding(store: AppStore, catalogue: Catalogue): void {
  mountRight(store, catalogue);
  mountLeft(store, catalogue);
  mountOverlays(store, catalogue);
}
