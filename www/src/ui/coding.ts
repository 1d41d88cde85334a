// Choosing the codec, the size, and whatever else the codec describes.

import { capitalised, sentence } from "../format";
import type { Catalogue, CodecInfo, Coding, Parameter } from "../model";
import type { AppStore } from "../state/app";
import { findCodec, numberRange, withCodec } from "../state/settings";
import { runJob } from "../workers/pool";
import { byId, make } from "./dom";
import { type Field, menu, numberBox, options, toggle } from "./fields";
import { targetField } from "./target";

type Change = (change: (coding: Coding) => Partial<Coding>) => void;

function tuneField(change: Change): Field<Coding> {
  const help = "Spends bits where an error would show in the rendered view. Needs a photo.";
  const field = toggle({ label: "Tune for the view", help }, (on) => {
    change(() => ({ tune: on ? "view" : "depth" }));
  });
  return { element: field.element, show: ({ tune }) => field.show(tune === "view") };
}

function parameterField({ key, label, help, values }: Parameter, change: Change): Field<Coding> {
  const caption = { label, help: sentence(capitalised(help)) };
  const set = (value: string | number) => {
    change(({ parameters }) => ({ parameters: { ...parameters, [key]: `${value}` } }));
  };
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
    show: ({ parameters }) => field.show(Number(parameters[key] ?? values.default)),
  };
}

function mountOverlays(store: AppStore, catalogue: Catalogue): void {
  let shown: { codec: CodecInfo; field: Field<string> } | undefined;
  const choose = (name: string) =>
    store.set(name ? { overlay: name, mode: "decoded" } : { overlay: undefined });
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

export function mountCoding(store: AppStore, catalogue: Catalogue): void {
  const change: Change = (part) =>
    store.set({ coding: { ...store.state.coding, ...part(store.state.coding) } });
  const select = byId("codec", HTMLSelectElement);
  select.append(...options(catalogue.codecs.map(({ name, title }) => ({ value: name, label: title }))));
  select.addEventListener("change", () => {
    store.set({
      coding: withCodec(store.state.coding, findCodec(catalogue, select.value)),
      overlay: undefined,
    });
  });

  const describe = (codec: CodecInfo): Field<Coding>[] => {
    const size = targetField(codec, (part) => change(() => part));
    const more = codec.parameters.map((parameter) => parameterField(parameter, change));
    if (codec.tunesForView) more.unshift(tuneField(change));
    select.value = codec.name;
    byId("codec-summary").textContent = sentence(codec.summary);
    byId("codec-how").textContent = codec.howItWorks;
    byId("codec-paper").textContent = codec.citation ?? "";
    byId("size-control").replaceChildren(size.element);
    byId("parameter-controls").replaceChildren(...more.map((field) => field.element));
    return [size, ...more];
  };

  // Controls are rebuilt only for another codec, so that one in use keeps the focus.
  let shown: { name: string; fields: Field<Coding>[] } | undefined;
  store.watch(["coding"], ({ coding }) => {
    if (coding.codec !== shown?.name) {
      shown = { name: coding.codec, fields: describe(findCodec(catalogue, coding.codec)) };
    }
    for (const field of shown.fields) field.show(coding);
  });
  mountOverlays(store, catalogue);
}
