// The native and the wasm build decode a file to the same samples, whichever of them made it,
// or to within the tolerance that a codec states.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { depthlab, discOnSlope, loadCore, pgm } from "./harness.mjs";

const { catalogue, Files, Scene } = loadCore();
const folder = mkdtempSync(join(tmpdir(), "depthlab-"));
after(() => rmSync(folder, { recursive: true }));
const [input, coded, output] = ["depth.pgm", "coded.dlab", "decoded.npy"].map((name) => join(folder, name));

const MAPS = {
  8: pgm(97, 71, discOnSlope),
  16: pgm(97, 71, (x, y) => 200 * discOnSlope(x, y) + x, 65535),
};

function assertBothDecodeAlike(bits, tolerance) {
  depthlab("decode", coded, "-o", output);
  const npy = readFileSync(output);
  const { buffer } = Uint8Array.from(npy.subarray(10 + npy.readUInt16LE(8)));
  const native = bits === "8" ? Uint16Array.from(new Uint8Array(buffer)) : new Uint16Array(buffer);
  assert.ok(new Set(native).size > 2, "a flat result would prove nothing");
  const wasm = Scene.decode(readFileSync(coded)).toData()[0].views[0].depth.samples;
  assert.equal(wasm.length, native.length);
  const allowed = Math.ceil(tolerance * (Math.max(...native) - Math.min(...native)));
  const largest = Math.max(...native.map((sample, at) => Math.abs(sample - wasm[at])));
  assert.ok(largest <= allowed, `samples differ by ${largest}, over ${allowed}`);
}

for (const { name, tolerance } of catalogue().codecs) {
  for (const [bits, map] of Object.entries(MAPS)) {
    test(`${name}, ${bits} bits`, () => {
      writeFileSync(input, map);
      depthlab("encode", input, "-o", coded, "--codec", name, "--bpp", "1");
      assertBothDecodeAlike(bits, tolerance);

      const files = new Files(["depth.pgm"], () => map);
      writeFileSync(
        coded,
        Scene.open(files, files.assign()).encode({ codec: name, target: { bpp: 1 } }).file,
      );
      assertBothDecodeAlike(bits, tolerance);
    });
  }
}
