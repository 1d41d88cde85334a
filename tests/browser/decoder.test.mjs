// `depthlab/decode` against the main entry, whose wasm module is built apart, and both entries' streams.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { crc32, gzipSync } from "node:zlib";
import { countFrames, decode, decodeStream } from "../../js/dist/decode.js";
import * as main from "../../js/dist/index.js";
import { root } from "../../scripts/lib/shell.mjs";
import { discOnSlope, launch, pgm, serve } from "./harness.mjs";

const golden = (name) => readFileSync(join(root, "tests/golden", name));
const GOLDEN = `${golden("contents.txt")}`.match(/contour.*/g);

/** The fields of `docs/formats.md`, as bytes. */
function number(value) {
  const [low, rest] = [Number(BigInt(value) & 127n), BigInt(value) >> 7n];
  return rest ? [low + 128, ...number(rest)] : [low];
}

function sealed(body) {
  const file = Buffer.concat([Uint8Array.from(body), Buffer.alloc(4)]);
  file.writeUInt32LE(crc32(file.subarray(0, -4)), body.length);
  return file;
}

/** The maps without their photos, or the error's message. Values are hashed, to keep a failure's report short. */
function outcome(decoding) {
  const summary = ({ photo, jpeg, values, ...map }) => ({ ...map, values: crc32(values) });
  return decoding.then(
    (maps) => maps.map(summary),
    (error) => error.message,
  );
}

test("it is one module of at most 160 KB gzipped, which works in Chromium under the policy that the manual gives", async (t) => {
  const size = gzipSync(readFileSync(join(root, "js/dist/decode.js"))).length;
  assert.ok(size <= 160_000, `it takes ${size} bytes`);
  const [server, browser] = [
    await serve("js/dist", {
      "Content-Security-Policy": "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'",
    }),
    await launch(),
  ];
  t.after(() => Promise.all([browser.close(), server.close()]));
  const page = await browser.newPage();
  await page.goto(`${server.url}decode.js`);
  await page.route(/(?<!decode\.js)$/, (route) => route.abort());
  for (const name of GOLDEN) {
    const run = async (bytes) =>
      (await (await import(location.href)).decode(Uint8Array.from(bytes)))[0].values;
    assert.deepEqual(
      await page.evaluate(run, [...golden(name)]),
      (await decode(golden(name)))[0].values,
      name,
    );
  }
});

test("golden files decode as with the main entry, or are left out for their codec", async () => {
  assert.ok(GOLDEN.length > 8);
  for (const [name] of `${golden("contents.txt")}`.matchAll(/\S+\.dlab/g)) {
    const [file, count] = [golden(name), await main.countFrames(golden(name))];
    assert.equal(await countFrames(file), count);
    for (let frame = 0; frame < count; frame++) {
      const expected = await outcome(main.decode(file, { frame }));
      assert.ok(Array.isArray(expected), `${name}: ${expected}`);
      const found = decode(file, { frame });
      if (!name.startsWith("contour") && (await found.catch(({ name }) => name)) === "LeftOutError") continue;
      assert.deepEqual(await outcome(found), expected, `${name}, frame ${frame}`);
    }
  }
});

test("limits and mistakes are named", async () => {
  const header = (width, height) => [8, 0, ...number(width), ...number(height), 0, 255];
  const view = [1, 0, ...header(8000, 8000), 0];
  for (const [body, message] of [
    [header(8001, 8000), /over the limit of 64 megapixels/],
    [header(65_536, 1), /65535 pixels at most/],
    [header(0, 1), /no pixels/],
    [header(2 ** 32, 1), /too large for its field/],
    [header(2049, 2048), /too fine/],
    [[0, ...number(100_001)], /claims 100001 frames/],
    [[0, 1, 17], /claims 17 views/],
    [[0, 1, 5, ...Array(5).fill(view).flat()], /holds 320 megapixels/],
    [[9, ...header(1, 1).slice(1)], /codec number 9/],
  ]) {
    const file = sealed([0xd1, 0xab, 1, ...body]);
    await assert.rejects(decode(file), message);
    assert.equal(await outcome(decode(file)), await outcome(main.decode(file)));
  }
  const file = golden("contour.dlab");
  for (let length = 0; length < file.length; length++) {
    await assert.rejects(decode(file.subarray(0, length)), /not a \.dlab file|cut short/);
  }
  for (const frame of [1, -1, 0.5]) await assert.rejects(decode(file, { frame }), /no frame/);
  await assert.rejects(decode(golden("platelet.dlab")), {
    name: "LeftOutError",
    message: /platelet.*"depthlab"/,
  });
});

test("frames decode in any order, whatever is done to the file and the results in between", async () => {
  const frames = [0, 1, 2, 3].map((time) => [`${time}.pgm`, pgm(61, 47, (x, y) => discOnSlope(x + time, y))]);
  const { bytes } = await main.encode(Object.fromEntries(frames), { target: "lossless" });
  for (const frame of [0, 1, 2, 3, 1, 3, 2, 2, 0, 2]) {
    const [{ values }] = await decode(bytes, { frame });
    assert.deepEqual(values, Float64Array.from(frames[frame][1].subarray(-values.length)));
    values.fill(0);
  }
  bytes[30] ^= 1;
  await assert.rejects(decode(bytes, { frame: 3 }), /checksum/);
  bytes.set(sealed(bytes.subarray(0, -4)));
  assert.deepEqual(
    await outcome(decode(bytes, { frame: 3 })),
    await outcome(main.decode(bytes, { frame: 3 })),
  );
});

test("a photo comes as the JPEG file that is stored", async () => {
  const file = golden("contour-view-scene.dlab");
  const maps = await decode(file);
  assert.ok(maps.length > 0);
  for (const { jpeg } of maps) {
    assert.deepEqual([...jpeg.subarray(0, 2), ...jpeg.subarray(-2)], [0xff, 0xd8, 0xff, 0xd9]);
    assert.ok(file.includes(jpeg) && jpeg.buffer.byteLength === jpeg.length);
  }
  const withPhoto = (format) => {
    const view = [3, 0, ...[8, 0, 1, 1, 7, 7], ...[1, 129], ...[format, 1, 1], ...[1, 42]];
    return decode(Uint8Array.from(sealed([0xd1, 0xab, 1, 0, 1, 1, ...view])).buffer);
  };
  assert.deepEqual((await withPhoto(0))[0].jpeg, Uint8Array.of(42));
  for (const other of [1, 2]) assert.equal((await withPhoto(other))[0].jpeg, undefined);
  await assert.rejects(withPhoto(3), /a photo is in a format/);
});

const frameAt = (time) => ({
  width: 61,
  height: 47,
  values: Uint8Array.from(pgm(61, 47, (x, y) => discOnSlope(x + time, y)).subarray(-61 * 47)),
});

async function all(frames) {
  const list = [];
  for await (const { index, time, maps } of frames) list.push([index, time, Uint8Array.from(maps[0].values)]);
  return list;
}

test("a recording is written a frame at a time, and read as its bytes come", async () => {
  const writer = await main.createWriter({ target: "lossless", keyInterval: 2 });
  const records = [0, 1, 2].map((index) => writer.write(frameAt(index), { time: index / 8 }));
  assert.throws(() => writer.write(frameAt(3), { time: 0 }), /times that rise/);
  assert.throws(() => writer.write(frameAt(3), { time: Number.NaN }), RangeError);
  assert.throws(() => writer.write(pgm(9, 7, discOnSlope)), /frames of one size/);
  records.push(writer.finish().bytes);
  assert.throws(() => writer.write(frameAt(3)), /is over/);
  const [file, expected] = [Buffer.concat(records), [0, 1, 2].map((at) => [at, at / 8, frameAt(at).values])];

  for (const read of [decodeStream, main.decodeStream]) {
    for (const source of [
      file,
      new Blob(records).stream(),
      Array.from(file, (byte) => Uint8Array.of(byte)),
    ]) {
      assert.deepEqual(await all(read(source)), expected);
    }
    const waiting = records.values();
    for await (const { index } of read({ [Symbol.iterator]: () => ({ next: () => waiting.next() }) }))
      if (index === 1) break;
    assert.equal(waiting.next().value, records[2], "it read ahead");

    const [cut, notices] = [file.subarray(0, -20), []];
    await assert.rejects(all(read(cut)), { message: /cut short/, recoverable: true });
    const onNotice = (notice) => notices.push(notice);
    assert.deepEqual(await all(read(cut, { recover: true, onNotice })), expected.slice(0, 2));
    assert.match(`${notices}`, /cut off/);
    assert.equal(
      (await all(read(golden("contour-frames.dlab")))).length,
      await countFrames(golden("contour-frames.dlab")),
    );
  }
});

test("a caller's limits hold", async () => {
  const { bytes } = await main.encode(frameAt(0));
  for (const job of [
    (limits) => decode(bytes, { limits }),
    (limits) => all(main.decodeStream(bytes, { limits })),
    (limits) => main.encode(frameAt(0), { limits }),
  ]) {
    await assert.rejects(job({ maxPixels: 2866 }), { name: "TooLargeError", limit: 2866 });
    await assert.rejects(job({ maxMemory: 1e4 }), { name: "MemoryError", limit: 1e4 });
    await assert.rejects(job({ pixels: 1 }), /no limit "pixels"/);
    await job({ maxPixels: 2867, maxMemory: Infinity });
  }
});
