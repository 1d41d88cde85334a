// The package's small entry, `depthlab/decode`: a second decoder for the default codec, in plain TypeScript.
// It gives the core's values bit for bit. The files in `decode/` are named after those of the core.
import { readFrames } from "./decode/container.js";
import { CodedFile } from "./decode/file.js";
import { bytesOf, checkedFrame } from "./runtime.js";
import type { Bytes, DepthMap, Meaning } from "./types.js";

export type { Bytes, DepthMap, Meaning };

/** The sequences being read, so that the next frame need not start from its key frame. */
const sequences = new WeakMap<Bytes, CodedFile>();

function open(file: Bytes): CodedFile {
  const bytes = bytesOf(file);
  const known = sequences.get(file);
  // The caller may have filled the same buffer with another file.
  if (known?.isOf(bytes)) return known;
  const opened = new CodedFile(bytes);
  if (opened.frames.length > 1) sequences.set(file, opened);
  return opened;
}

/**
 * The depth maps of one frame of a `.dlab` file, from left to right. A photo that is stored as JPEG comes as that
 * file, for the browser to decode. Another codec than `contour` gives an error named `LeftOutError`.
 * The frames of a sequence decode fastest in order, from the same `file` object.
 */
export async function decode(
  file: Bytes,
  { frame = 0 }: { frame?: number } = {},
): Promise<(DepthMap & { jpeg?: Uint8Array })[]> {
  return open(file).maps(checkedFrame(frame));
}

/** How many frames a `.dlab` file has. */
export async function countFrames(file: Bytes): Promise<number> {
  return readFrames(bytesOf(file)).length;
}
