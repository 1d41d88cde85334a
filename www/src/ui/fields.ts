// Labelled controls. Each reports what the user enters, and shows what it is told to.

import { freshId, make } from "../dom";
import type { Range } from "../model";

export interface Field<Value> {
  element: HTMLElement;
  show(value: Value): void;
}

export interface Caption {
  label: string;
  help?: string;
}

export interface Choice {
  value: string;
  label: string;
}

function labelled({ label, help }: Caption, control: HTMLElement, ...beside: HTMLElement[]): HTMLElement {
  control.id = freshId();
  const field = make("div", { className: "field" }, make("label", { htmlFor: control.id }, label));
  field.append(...beside, control);
  if (help) {
    const text = make("p", { className: "help", id: freshId() }, help);
    control.setAttribute("aria-describedby", text.id);
    field.append(text);
  }
  return field;
}

/** A labelled `control` that shows its value in the property `key`. */
function showing<Control extends HTMLElement, Key extends keyof Control>(
  caption: Caption,
  control: Control,
  key: Key,
): Field<Control[Key]> {
  return { element: labelled(caption, control), show: (value) => Object.assign(control, { [key]: value }) };
}

export function slider(
  caption: Caption,
  { min, max, step, describe }: Range & { step: number; describe: (value: number) => string },
  onInput: (value: number) => void,
): Field<number> {
  const input = make("input", { type: "range", min: `${min}`, max: `${max}`, step: `${step}` });
  // The slider speaks its own value, so the read-out need not.
  const readout = make("output", { ariaHidden: "true" });
  input.addEventListener("input", () => onInput(input.valueAsNumber));
  return {
    element: labelled(caption, input, readout),
    show(value) {
      input.valueAsNumber = value;
      readout.value = input.ariaValueText = describe(value);
    },
  };
}

export function numberBox(
  caption: Caption,
  { min, max, whole }: Range & { whole: boolean },
  onChange: (value: number) => void,
): Field<number> {
  const step = whole ? "1" : "any";
  const input = make("input", { type: "number", min: `${min}`, max: `${max}`, step, required: true });
  input.addEventListener("change", () => input.reportValidity() && onChange(input.valueAsNumber));
  return showing(caption, input, "valueAsNumber");
}

export function toggle(caption: Caption, onChange: (on: boolean) => void): Field<boolean> {
  const input = make("input", { type: "checkbox" });
  input.addEventListener("change", () => onChange(input.checked));
  return showing(caption, input, "checked");
}

export function options(choices: readonly Choice[]): HTMLOptionElement[] {
  return choices.map(({ value, label }) => make("option", { value }, label));
}

export function menu(caption: Caption, choices: Choice[], onChange: (value: string) => void): Field<string> {
  const select = make("select", {}, ...options(choices));
  select.addEventListener("change", () => onChange(select.value));
  return showing(caption, select, "value");
}

/** Fills `element` with a row of radio buttons. */
export function segments(
  element: HTMLElement,
  choices: readonly Choice[],
  onChange: (value: string) => void,
): Field<string> {
  for (const old of element.querySelectorAll("label")) old.remove();
  const radios = choices.map(({ value, label }) => {
    const radio = make("input", { type: "radio", name: element.id, value });
    radio.addEventListener("change", () => onChange(value));
    element.append(make("label", {}, radio, label));
    return radio;
  });
  return {
    element,
    show(value) {
      for (const radio of radios) radio.checked = radio.value === value;
    },
  };
}
