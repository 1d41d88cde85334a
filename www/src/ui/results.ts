// The size and quality of each side's coded depth.

import { byId, fillList, make } from "../dom";
import { capitalised, formatCount, formatDecibels, formatNumber, sentence } from "../format";
import { type Catalogue, type Coded, depthPixels, mapsOf } from "../model";
import type { AppStore, State } from "../state/app";
import { findCodec } from "../state/settings";
import { unitOf } from "./readout";

interface Figure {
  /** The id of the right side's cell. */
  id: string;
  label: string;
  help: string;
  text(result: Coded): string | undefined;
}

function ratio({ frames, file, count = 1 }: Coded): number {
  const rawBits = mapsOf(frames).reduce((sum, { width, height, bits }) => sum + width * height * bits, 0);
  return (count * rawBits) / (8 * file.length);
}

function duration(ms: number | undefined): string | undefined {
  if (ms === undefined) return undefined;
  return ms < 1000 ? `${Math.max(1, Math.round(ms))} ms` : `${(ms / 1000).toFixed(1)} s`;
}

const FIGURES: Figure[] = [
  {
    id: "bytes",
    label: "Bytes",
    help: "The size of the file.",
    text: ({ file }) => formatCount(file.length),
  },
  {
    id: "bpp",
    label: "Bits per pixel",
    help: "Bits of the file for each pixel of depth.",
    text: ({ file, frames, count = 1 }) => formatNumber((8 * file.length) / count / depthPixels(frames)),
  },
  {
    id: "ratio",
    label: "Smaller by",
    help: "Against the samples with no compression.",
    text: (result) => `${formatNumber(ratio(result))}×`,
  },
  {
    id: "depth-psnr",
    label: "Depth PSNR",
    help: "Decoded depth against the original. Higher is better.",
    text: ({ score }) => score && formatDecibels(score.depthPsnr),
  },
  {
    id: "relative-error",
    label: "Mean error",
    help: "As a share of the true distance. Lower is better.",
    text: ({ score }) =>
      score?.relativeError === undefined ? undefined : `${formatNumber(100 * score.relativeError)} %`,
  },
  {
    id: "max-error",
    label: "Largest error",
    help: "In the map's own units.",
    text: ({ score, frames }) =>
      score && formatNumber(score.maxError) + mapsOf(frames).slice(0, 1).map(unitOf),
  },
  {
    id: "view-psnr",
    label: "View PSNR",
    help: "Higher is better.",
    text: ({ score }) =>
      score?.viewPsnr === undefined ? undefined : formatDecibels(score.realPsnr ?? score.viewPsnr),
  },
  {
    id: "view-ssim",
    label: "View SSIM",
    help: "Structural similarity: 1 is the same picture.",
    text: ({ score }) => (score?.realSsim ?? score?.viewSsim)?.toFixed(4),
  },
  {
    id: "encode-time",
    label: "Encode",
    help: "On this device, with the search for the size.",
    text: ({ times }) => duration(times?.encode),
  },
  {
    id: "decode-time",
    label: "Decode",
    help: "On this device.",
    text: ({ times }) => duration(times?.decode),
  },
];

/** An estimate splits one size between depth and photo, so both count. */
export function countedFile({ opened }: Pick<State, "opened">, result: Coded): Uint8Array {
  return (opened?.photos && result.whole) || result.file;
}

function notes({ opened, coded, leftCoded }: Pick<State, "opened" | "coded" | "leftCoded">): string[] {
  const notices = [
    ...(leftCoded?.notices.map((notice) => `left: ${notice}`) ?? []),
    ...(coded?.notices ?? []),
  ].map((notice) => sentence(capitalised(notice)));
  if (!opened?.sent || !coded) return notices;
  return coded.score
    ? ["This is the received depth coded once more, and measured against it.", ...notices]
    : [...notices, "This depth came coded, without the original to measure it against."];
}

function viewReference(score: Coded["score"]): string {
  if (score?.viewPsnr === undefined) return "";
  return score.realPsnr === undefined
    ? "The view is scored against the original depth's."
    : "The view is scored against a real photo.";
}

export function mountResults(store: AppStore, catalogue: Catalogue): void {
  const rows = FIGURES.map((figure) => {
    const cells = [make("td", { id: `left-${figure.id}-figure` }), make("td", { id: figure.id })] as const;
    const row = make("tr", { title: figure.help }, make("th", { scope: "row" }, figure.label), ...cells);
    byId("figures").append(row);
    return { figure, row, cells };
  });
  store.watch(["opened", "coded", "leftCoded", "left"], (state) => {
    const results = [state.leftCoded, state.coded].map(
      (result) => result && { ...result, file: countedFile(state, result) },
    );
    for (const { figure, row, cells } of rows) {
      const texts = results.map((result) => result && figure.text(result));
      for (const [side, cell] of cells.entries()) cell.textContent = texts[side] ?? "–";
      cells[0].hidden = !state.left;
      row.hidden = state.coded !== undefined && texts.every((text) => text === undefined);
    }
    byId("figure-heads").hidden = !state.left;
    byId("results").classList.toggle("paired", state.left !== undefined);
    const title = (result?: Coded) => (result ? findCodec(catalogue, result.coding.codec).title : "…");
    byId("left-head").textContent = title(state.leftCoded);
    byId("right-head").textContent = title(state.coded);
    byId("view-reference").textContent = viewReference((state.coded ?? state.leftCoded)?.score);
    fillList(byId("result-notes"), notes(state));
  });
}
