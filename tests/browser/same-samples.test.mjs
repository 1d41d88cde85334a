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

for (const { name, tolerance } of catalogue().codecs.filter(({ parameters }) =>
  parameters.some(({ key }) => key === "variant"),
)) {
  test(`${name}, as published`, () => {
    writeFileSync(input, MAPS[8]);
    depthlab("encode", input, "-o", coded, "--codec", name, "--bpp", "1", "--set", "variant=paper");
    assertBothDecodeAlike("8", tolerance);
  });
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

for (const { name } of catalogue().codecs.filter(({ predicts }) => predicts)) {
  test(`${name}, over 30 predicted frames`, () => {
    const inputs = Array.from({ length: 31 }, (_, frame) => {
      const path = join(folder, `frame${frame}.pgm`);
      writeFileSync(
        path,
        pgm(97, 71, (x, y) => discOnSlope(x + 30 - frame, y)),
      );
      return path;
    });
    depthlab("encode", ...inputs, "-o", coded, "--codec", name, "--quality", "70", "--key-interval", "31");
    depthlab("decode", coded, "--frame", "30", "-o", output);
    const last = Scene.decode(readFileSync(coded)).toData()[30].views[0].depth.samples;
    assert.deepEqual(last, Uint16Array.from(readFileSync(output).subarray(-last.length)));
    const error = last.reduce(
      (sum, sample, at) => sum + Math.abs(sample - discOnSlope(at % 97, Math.floor(at / 97))),
      0,
    );
    assert.ok(error < 2 * last.length, "a decoder that had drifted would be far off");
  });
}
