// A paper's codec: the switch between its published and its improved form, and its claims beside what both give.

import { make } from "../dom";
import type { CodecInfo, Coding } from "../model";
import { type Field, segments } from "./fields";

/** The first row of each claim in the papers' table of docs/results.md. `vite.config.js` puts them in. */
declare const CLAIMS: [codec: string, claim: string, triedOn: string, published: string, improved: string][];

export const VARIANT = "variant";
const [PUBLISHED, IMPROVED] = ["As published", "Improved"];

export function variantField(id: string, set: (variant: string) => void): Field<Coding> {
  const choices = [
    { value: "paper", label: PUBLISHED },
    { value: "tuned", label: IMPROVED },
  ];
  const field = segments(make("fieldset", { id, className: "segments", ariaLabel: "Variant" }), choices, set);
  return { element: field.element, show: ({ parameters }) => field.show(parameters[VARIANT] ?? "tuned") };
}

/** A parameter's default, if the published form that `coding` chooses has one of its own. */
export function paperDefault({ paperDefaults }: CodecInfo, coding: Coding, key: string): number | undefined {
  return coding.parameters[VARIANT] === "paper"
    ? paperDefaults?.find(([own]) => own === key)?.[1]
    : undefined;
}

export function claimsOf({ name }: CodecInfo): HTMLElement[] {
  const row = (label: string, text: string) => [make("dt", {}, label), make("dd", {}, text)];
  return CLAIMS.filter(([codec]) => codec === name).map(([, claim, triedOn, published, improved]) =>
    make(
      "dl",
      { className: "claim" },
      ...row("Claim", claim),
      ...row(PUBLISHED, published),
      ...row(IMPROVED, improved),
      ...row("Tried on", triedOn),
    ),
  );
}
