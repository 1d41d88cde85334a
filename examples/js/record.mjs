// node record.mjs OUT.dlab: records a second of a made-up 640×480 sensor to a file, and plays it back.
import { appendFileSync, createReadStream, statSync, writeFileSync } from "node:fs";
import { createWriter, decodeStream } from "depthlab";

const [width, height, rate, output] = [640, 480, 30, process.argv[2]];

/** Millimetres to a ball that rolls past a slanted wall. 0 is its shadow, where the sensor sees nothing. */
function capture(time) {
  return Uint16Array.from({ length: width * height }, (_, at) => {
    const [x, y] = [(at % width) - 200 - 200 * time, Math.floor(at / width) - 300];
    const inside = 90 ** 2 - x * x - y * y;
    if (inside > 0) return 1200 - Math.sqrt(inside);
    return (x + 12) ** 2 + y * y < 90 ** 2 ? 0 : 3000 + (at % width) - 2 * y;
  });
}

const writer = await createWriter({ target: "lossless", settings: { effort: 0 } });
writeFileSync(output, "");
for (let frame = 0; frame < rate; frame++) {
  const time = frame / rate;
  appendFileSync(output, writer.write({ width, height, values: capture(time) }, { time }));
}
appendFileSync(output, writer.finish().bytes);

let alike = 0;
for await (const { index, maps } of decodeStream(createReadStream(output))) {
  const isSame = (value, at) => value === (maps[0].values[at] || 0);
  if (capture(index / rate).every(isSame)) alike++;
}
console.log(`${alike} of ${rate} frames came back exactly, from ${statSync(output).size} bytes`);
