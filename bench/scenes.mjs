// The benchmark's scene as files, and larger ones made of it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../scripts/lib/shell.mjs";
import { loadCore, pgm } from "../tests/browser/harness.mjs";

/** What a worker needs to open `folder`, which is relative to the project's root. */
export function listing(folder) {
  const entries = readdirSync(join(root, folder), { withFileTypes: true });
  return { folder, names: entries.filter((entry) => entry.isFile()).map(({ name }) => name) };
}

/** A folder with the first view of the scene in `folder`, mirrored over and over: as much detail in every pixel. */
export function tiled(folder, megapixels) {
  const { Files, Scene } = loadCore();
  const { names } = listing(folder);
  const files = new Files(names, (index) => readFileSync(join(root, folder, names[index])));
  const { depth, photo } = Scene.open(files, files.assign())
    .toData()[0]
    .views.find((view) => view.depth);
  const height = Math.round(Math.sqrt(0.75e6 * megapixels));
  const width = Math.round((1e6 * megapixels) / height);
  const mirrored = (at, side) => Math.min(at % (2 * side), 2 * side - 1 - (at % (2 * side)));
  const source = (x, y, from) => mirrored(y, from.height) * from.width + mirrored(x, from.width);

  const made = `${folder}-${megapixels}`;
  const write = (name, bytes) => writeFileSync(join(root, made, name), bytes);
  mkdirSync(join(root, made), { recursive: true });
  write(
    "depth.pgm",
    pgm(width, height, (x, y) => depth.samples[source(x, y, depth.info)], 2 ** depth.info.bits - 1),
  );
  if (!photo) return made;
  const colours = Buffer.alloc(3 * width * height).map((_, at) => {
    const pixel = Math.floor(at / 3);
    return photo.rgba[4 * source(pixel % width, Math.floor(pixel / width), photo) + (at % 3)];
  });
  write("photo.ppm", Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), colours]));
  return made;
}
