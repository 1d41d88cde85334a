// The lab's jobs that tabulate and draw a comparison.
import type { Comparison, Layout, Standing } from "../model";
import { core } from "./runtime";

export const compareJobs = {
  chart(comparison: Comparison, layout: Layout): { svg: string; standings: Standing[] } {
    return { svg: core.comparisonSvg(comparison, layout), standings: core.standings(comparison) };
  },

  comparisonFile(comparison: Comparison, kind: "csv" | "svg"): string {
    return kind === "csv" ? core.comparisonCsv(comparison) : core.comparisonSvg(comparison, undefined);
  },
};
