// How much better a fitted link looks than one with JPEG 2000 and a fixed share for depth.
import { execFileSync } from "node:child_process";
import { root } from "../scripts/lib/shell.mjs";
import { rounded } from "./timing.mjs";

export function run(_, folder) {
  const options = { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  const lines = execFileSync(
    "cargo",
    ["run", "-q", "--release", "--example", "link_gain", "--", folder],
    options,
  );
  return lines
    .trim()
    .split("\n")
    .map(JSON.parse)
    .map(({ characters, plain, gain, seconds }) => ({
      characters,
      "plain, dB": plain,
      "gain, dB": gain,
      "squared error, fitted/plain": rounded(10 ** (-gain / 10)),
      "native seconds": seconds,
    }));
}
