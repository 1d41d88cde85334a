// node node.mjs FOLDER OUT.dlab: codes a scene, decodes it, and renders its middle view to OUT.dlab.ppm.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decode, encode, render } from "depthlab";

const [folder, output] = process.argv.slice(2);
const files = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
const { bytes } = await encode(files, { target: { bpp: 0.1 } });
writeFileSync(output, bytes);

for (const map of await decode(bytes)) console.log(`${map.width}×${map.height} at ${map.position}`);

const { width, height, rgba } = await render(bytes, { x: 0.5 });
const header = Buffer.from(`P6\n${width} ${height}\n255\n`);
writeFileSync(`${output}.ppm`, Buffer.concat([header, rgba.filter((_, at) => at % 4 < 3)]));
