// The encoder's target: a size or, with an exact codec, a largest error or no loss at all.

import { make } from "../dom";
import type { CodecInfo, Coding } from "../model";
import { fromBound, MAX_ERROR, toBound } from "../state/settings";
import type { Side } from "../state/sides";
import { type Field, numberBox, segments, slider } from "./fields";

/** The size slider's stops, in bits per pixel: round numbers about evenly spaced in ratio. */
const SIZES = [
  0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3, 4,
];
const TARGETS = [
  { value: "size", label: "By size" },
  { value: "error", label: "Largest error" },
  { value: "lossless", label: "Lossless" },
];
const UNITS = [
  { value: "units", label: "The map's units" },
  { value: "percent", label: "% of the distance" },
];

export function targetField(
  codec: CodecInfo,
  side: Side,
  set: (change: Partial<Coding>) => void,
): Field<Coding> {
  const describe = (stop: number) => `up to ${SIZES[stop]} bits per pixel`;
  const size = slider(
    { label: side === "left" ? "Left size" : "Size" },
    { min: 0, max: SIZES.length - 1, step: 1, describe },
    (stop) => {
      const bpp = SIZES[stop];
      if (bpp) set({ bpp });
    },
  );
  let [amount, isPercent] = [1, false];
  const bound = numberBox({ label: "No value off by over" }, { ...MAX_ERROR, whole: false }, (typed) =>
    set({ exact: toBound(typed, isPercent) }),
  );
  const unitRow = make("fieldset", {
    className: "segments compact",
    id: `${side}-bound`,
    ariaLabel: side === "left" ? "Left error in" : "Error in",
  });
  const unit = segments(unitRow, UNITS, (value) => set({ exact: toBound(amount, value === "percent") }));
  const row = make("fieldset", {
    className: "segments compact",
    id: `${side}-target`,
    ariaLabel: side === "left" ? "Left aim" : "Aim",
  });
  row.hidden = !codec.exact;
  const target = segments(row, TARGETS, (value) =>
    set({ exact: value === "lossless" ? value : value === "error" ? toBound(amount, isPercent) : undefined }),
  );
  return {
    element: make("div", { className: "stack" }, row, size.element, bound.element, unitRow),
    show({ bpp, exact }) {
      if (typeof exact === "object") [amount, isPercent] = fromBound(exact);
      target.show(typeof exact === "object" ? "error" : (exact ?? "size"));
      size.element.hidden = exact !== undefined;
      size.show(SIZES.findIndex((stop) => stop >= bpp));
      bound.element.hidden = typeof exact !== "object";
      bound.show(amount);
      unitRow.hidden = bound.element.hidden;
      unit.show(isPercent ? "percent" : "units");
    },
  };
}
