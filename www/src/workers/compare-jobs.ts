// The lab's jobs that tabulate and draw a comparison.
import { comparisonCsv, comparisonSvg, standings } from "@core/depthlab.js";
import type { Comparison, Layout, Standing } from "../compare/model";

export const compareJobs = {
  chart(comparison: Comparison, layout: Layout): { svg: string; standings: Standing[] } {
    return { svg: comparisonSvg(comparison, layout), standings: standings(comparison) };
  },

  comparisonFile(comparison: Comparison, kind: "csv" | "svg"): string {
    return kind === "csv" ? comparisonCsv(comparison) : comparisonSvg(comparison, undefined);
  },
};
