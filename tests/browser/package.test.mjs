// The npm package, packed and unpacked outside the checkout.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { root } from "../../scripts/lib/shell.mjs";
import { depthlab, discOnSlope, pgm } from "./harness.mjs";

test("the tarball encodes, decodes and renders in Node", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "depthlab-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd: folder, encoding: "utf8", stdio: "pipe" });

  // Packed from a copy without the scripts, which would build the module again.
  const manifest = JSON.parse(readFileSync(join(root, "package.json")));
  cpSync(join(root, "js"), join(folder, "source/js"), { recursive: true });
  writeFileSync(join(folder, "source/package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  writeFileSync(join(folder, "package.json"), "{}");
  run("npm", "install", "--offline", "--no-audit", run("npm", "pack", "./source").trim());

  const depth = pgm(97, 71, discOnSlope);
  mkdirSync(join(folder, "scene"));
  writeFileSync(join(folder, "scene/a_depth.pgm"), depth);
  cpSync(join(root, "examples/js/node.mjs"), join(folder, "node.mjs"));
  assert.equal(run(process.execPath, "node.mjs", "scene", "a.dlab"), "97×71 at 0\n");
  assert.match(depthlab("info", join(folder, "a.dlab")), /contour/);
  assert.ok(new Set(readFileSync(join(folder, "a.dlab.ppm"))).size > 50);

  const { encode, decode } = await import(
    pathToFileURL(join(folder, "node_modules/depthlab/js/dist/index.js"))
  );
  const [map] = await decode((await encode(depth, { target: "lossless" })).bytes);
  assert.deepEqual(map.values, Float64Array.from(depth.subarray(-97 * 71)));
  await assert.rejects(decode(depth), /not a \.dlab file/);
});
