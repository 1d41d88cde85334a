// The size and quality of the coded depth.
import { capitalised, formatCount, formatDecibels, formatNumber, sentence } from "../format";
import type { Coded } from "../model";
import type { AppStore, State } from "../state/app";
import { byId, fillList } from "./dom";

const NO_FIGURES = { bytes: "–", ratio: "", bpp: "–", "depth-psnr": "–", "view-psnr": "–" };

/** The text of each figure, by its element's id. */
function figures({ file, frames, score }: Pick<Coded, "file" | "frames" | "score">): typeof NO_FIGURES {
  const maps = frames.flatMap(({ views }) => views).flatMap((view) => view.depth?.info ?? []);
  const pixels = maps.reduce((sum, { width, height }) => sum + width * height, 0);
  const rawBits = maps.reduce((sum, { width, height, bits }) => sum + width * height * bits, 0);
  const ratio = rawBits / (8 * file.length);
  return {
    bytes: `${formatCount(file.length)} bytes`,
    ratio: ratio > 1 ? `${formatNumber(ratio)}× smaller` : "",
    bpp: formatNumber((8 * file.length) / pixels),
    "depth-psnr": formatDecibels(score?.depthPsnr),
    "view-psnr": formatDecibels(score?.viewPsnr),
  };
}

function notes({ opened, coded }: Pick<State, "opened" | "coded">): string[] {
  const notices = coded?.notices.map((notice) => sentence(capitalised(notice))) ?? [];
  if (!opened?.sent || !coded) return notices;
  if (coded.score) {
    const what = opened.photos ? "estimated" : "received";
    return [`This is the ${what} depth coded once more, and measured against it.`, ...notices];
  }
  return opened.photos ? notices : ["This depth came coded, without the original to measure it against."];
}

export function mountResults(store: AppStore): void {
  store.watch(["opened", "coded"], (state) => {
    const { opened, coded } = state;
    // An estimate splits one size between depth and photo, so both count.
    const counted = opened?.photos && coded?.whole ? { ...coded, file: coded.whole } : coded;
    for (const [id, text] of Object.entries(counted ? figures(counted) : NO_FIGURES)) {
      byId(id).textContent = text;
    }
    fillList(byId("result-notes"), notes(state));
  });
}
