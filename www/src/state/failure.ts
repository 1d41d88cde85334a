// What went wrong, and the ways out that take one click.
import { explain, formatNumber } from "../format";
import type { Hints } from "../model";
import type { Failure, Upload } from "./app";

/** By the names that `src/wasm/fault.rs` gives to errors. */
function remedyHints(error: unknown): [label: string, hints: Hints][] {
  if (!(error instanceof Error)) return [];
  if (error.name === "AspectError") {
    return [
      ["Stretch", { fit: "stretch" }],
      ["Crop", { fit: "crop" }],
    ];
  }
  if (error.name === "TooLargeError" && "limit" in error && typeof error.limit === "number") {
    return [[`Scale down to ${formatNumber(error.limit / 1e6)} MP`, { maxPixels: error.limit }]];
  }
  return "recoverable" in error && error.recoverable ? [["Open the whole frames", { recover: true }]] : [];
}

export function withHints(upload: Upload, hints: Hints): Upload {
  return { ...upload, hints: { ...upload.hints, ...hints } };
}

/** If `error` came of an `upload`, reading that in another way may fix it. */
export function failure(error: unknown, upload?: Upload): Failure {
  const remedies = upload
    ? remedyHints(error).map(([label, hints]) => ({ label, upload: withHints(upload, hints) }))
    : [];
  return { text: explain(error), remedies };
}
