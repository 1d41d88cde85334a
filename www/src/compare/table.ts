// The BD-rate table, which is the chart's legend too.

import { make } from "../dom";
import { formatNumber } from "../format";
import type { Comparison, Curve, Standing } from "../model";

const percent = new Intl.NumberFormat("en", {
  style: "percent",
  signDisplay: "exceptZero",
  minimumFractionDigits: 1,
  maximumFractionDigits: 1,
});

function swatch({ colour, marker }: Standing): SVGElement {
  const shape = (tag: string, attributes: Record<string, string>) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  };
  const svg = shape("svg", { viewBox: "-6 -6 12 12", "aria-hidden": "true" });
  svg.append(shape("path", { d: marker, fill: colour }));
  return svg;
}

function rateText(curve: Curve, { rateDelta }: Standing, anchor: string, isWaiting: boolean): string {
  if (curve.failure && curve.trials.length === 0) return "failed";
  if (curve.codec === anchor) return "anchor";
  if (rateDelta !== undefined) return percent.format(rateDelta).replace("-", "−");
  return isWaiting ? "…" : "no overlap";
}

/** Why a curve has fewer points than the others. An exact result has no place on the chart. */
function remark({ failure, trials }: Curve, on: Comparison["on"]): string | undefined {
  const exact = trials.find(({ score }) => (on === "view" ? score.viewPsnr : score.depthPsnr) === Infinity);
  return failure ?? (exact && `Exact at ${formatNumber(exact.score.bpp)} bpp`);
}

/** The rows, best first once nothing is `waiting` for more points. */
export function rankingRows(
  { curves, anchor, on }: Comparison,
  standings: Standing[],
  waiting: Set<string>,
): HTMLElement[] {
  const entries = curves.map((curve, index) => ({ curve, standing: standings[index] as Standing }));
  const rank = ({ rateDelta }: Standing) => rateDelta ?? Number.MAX_VALUE;
  if (waiting.size === 0) entries.sort((a, b) => rank(a.standing) - rank(b.standing));
  return entries.map(({ curve, standing }) => {
    const name = make("th", { scope: "row" }, swatch(standing), curve.title);
    const note = remark(curve, on);
    if (note) name.append(make("p", { className: "help" }, note));
    const isWaiting = waiting.has(curve.codec) || waiting.has(anchor);
    return make("tr", {}, name, make("td", {}, rateText(curve, standing, anchor, isWaiting)));
  });
}
