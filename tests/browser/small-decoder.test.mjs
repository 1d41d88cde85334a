// `depthlab/decode` against the wasm decoder, with which it shares no code.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { crc32, gzipSync } from "node:zlib";
import { countFrames, decode } from "../../js/dist/decode.js";
import * as main from "../../js/dist/index.js";
import { root } from "../../scripts/lib/shell.mjs";
import { discOnSlope, launch, pgm, serve } from "./harness.mjs";

const golden = (name) => readFileSync(join(root, "tests/golden", name));
const GOLDEN = [...`${golden("checksums.txt")}`.matchAll(/^(\w+) (contour.*)$/gm)];
const SHARED = join(root, "../shared/data");

/** Whole numbers below the one that is asked for, by Marsaglia's xorshift. */
function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b9);
  const below = (count) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * count);
  };
  return { below, pick: (...choices) => choices[below(choices.length)] };
}

/** The fields of `docs/formats.md`, as bytes. */
function number(value) {
  const [low, rest] = [Number(BigInt(value) & 127n), BigInt(value) >> 7n];
  return rest ? [low + 128, ...number(rest)] : [low];
}

function f64(value) {
  const bits = new BigUint64Array(Float64Array.of(value).buffer)[0].toString(2).padStart(64, "0");
  return number(`0b${[...bits].reverse().join("")}`);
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

async function assertSameFrames(file, label) {
  const count = await main.countFrames(file);
  assert.equal(await countFrames(file), count);
  for (let frame = 0; frame < count; frame++) {
    const expected = await outcome(main.decode(file, { frame }));
    assert.ok(Array.isArray(expected), `${label}: ${expected}`);
    assert.deepEqual(await outcome(decode(file, { frame })), expected, `${label}, frame ${frame}`);
  }
}

/** For each NumPy type: an array that holds it, and what a depth of 0 to 255 becomes. */
const TYPES = {
  u1: [Uint8Array, (depth) => depth],
  u2: [Uint16Array, (depth) => 250 * depth],
  u4: [Uint32Array, (depth) => 1e7 * depth],
  u8: [BigUint64Array, (depth) => BigInt(Math.floor(1e12 * depth))],
  i1: [Int8Array, (depth) => depth - 128],
  i2: [Int16Array, (depth) => 100 * depth - 9000],
  i4: [Int32Array, (depth) => 1e5 * depth - 1e7],
  i8: [BigInt64Array, (depth) => BigInt(Math.floor(-1e9 * depth))],
  f2: [Uint16Array, (depth) => (Number.isNaN(depth) ? 0x7e01 : 100 * depth)],
  f4: [Float32Array, (depth) => (depth - 60) / 7],
  f8: [Float64Array, (depth) => (depth - 60) / 7e3],
};

function npy(type, width, height, depth) {
  const [Numbers, convert] = TYPES[type];
  const header = `{'descr': '<${type}', 'fortran_order': False, 'shape': (${height}, ${width})}\n`;
  const numbers = Numbers.from({ length: width * height }, (_, at) =>
    convert(depth(at % width, Math.floor(at / width))),
  );
  const start = Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, "latin1");
  return Buffer.concat([start, new Uint8Array(numbers.buffer)]);
}

/** A file of one to three frames, in which a disc moves before a slope. */
async function randomFile(seed) {
  const { below, pick } = seeded(seed);
  const side = () => pick(1, 2 + below(8), 10 + below(60), 40 + below(60));
  const [width, height, type] = [side(), side(), pick("u1", "u2", ...Object.keys(TYPES))];
  const [softness, noise, gaps] = [pick(0.01, 0.01, 2, 5), pick(0, 0, 2, 30), pick(0, 0, 1, 30)];
  const depth = (time) => (x, y) => {
    const isGap = below(100) < gaps || (gaps && (y === 3 * time || Math.hypot(x - 9, y - 20) < 6));
    if (isGap) return type[0] === "f" ? Number.NaN : 0;
    const inside = (width / 3 - Math.hypot(x - width / 2 - time, y - height / 2)) / softness;
    return 40 + x / 3 + y / 5 + 60 * (1 + Math.tanh(inside)) + (noise * below(1000)) / 1000;
  };
  const frames = Array.from({ length: pick(1, 1, 3) }, (_, time) => [
    `${time}.npy`,
    npy(type, width, height, depth(time)),
  ]);
  const lossy = [{ quality: below(101) }, { quality: 20 + below(50) }, { bpp: 0.1 + below(20) / 10 }];
  const target = pick("lossless", "lossless", { maxError: pick(0.01, 1, 4) }, ...lossy);
  const meaning = pick(
    {},
    { kind: "relative", near: "dark" },
    { disparityScale: 3 },
    { unitsPerMetre: 5000 },
  );
  const hints = { ...meaning, noData: pick("none", { value: 0 }, { value: 0 }, { value: 50 }) };
  return (await main.encode(Object.fromEntries(frames), { target, hints })).bytes;
}

test("it is one module of at most 50 KB gzipped, which works unbundled in Chromium", async (t) => {
  const size = gzipSync(readFileSync(join(root, "js/dist/decode.js"))).length;
  assert.ok(size <= 50_000, `it takes ${size} bytes`);
  const [server, browser] = [await serve("js/dist"), await launch()];
  t.after(() => Promise.all([browser.close(), server.close()]));
  const page = await browser.newPage();
  await page.goto(`${server.url}decode.js`);
  await page.route(/(?<!decode\.js)$/, (route) => route.abort());
  for (const [, , name] of GOLDEN) {
    const run = async (bytes) =>
      (await (await import(location.href)).decode(Uint8Array.from(bytes)))[0].values;
    assert.deepEqual(
      await page.evaluate(run, [...golden(name)]),
      (await decode(golden(name)))[0].values,
      name,
    );
  }
});

test("golden files decode to their checksums", async () => {
  assert.ok(GOLDEN.length > 8);
  for (const [, expected, name] of GOLDEN) {
    const file = golden(name);
    const [{ values }] = await decode(file, { frame: (await countFrames(file)) - 1 });
    // A checksum is of the numbers in the type that they came in, and with their own mark for no data.
    const forms = [Uint8Array, Uint16Array, Float32Array].map((Numbers) => Numbers.from(values));
    forms.push(Float32Array.from(values, (value) => (Number.isNaN(value) ? Infinity : value)));
    assert.ok(forms.map((form) => crc32(form)).includes(Number.parseInt(expected, 16)), name);
    await assertSameFrames(file, name);
  }
});

test("maps of any size, type and target decode as in wasm", async () => {
  for (let seed = 1; seed <= 100; seed++) await assertSameFrames(await randomFile(seed), `seed ${seed}`);
});

test("altered files behind a right checksum decode as in wasm, or fail in the same words", async () => {
  const originals = GOLDEN.map(([, , name]) => golden(name)).filter((file) => !file.includes("JFIF"));
  for (let seed = 1; seed <= 24; seed++) originals.push(await randomFile(seed));
  const counts = { maps: 0, errors: 0 };
  for (let seed = 1; seed <= 500; seed++) {
    const { below, pick } = seeded(seed);
    const original = pick(...originals);
    const body = [...original.subarray(0, pick(-4, -4, -4, 3 + below(original.length - 7)))];
    for (let left = pick(1, 1, 3); left > 0; left--) {
      // A size that ran on into the next byte would only make for a large, slow map.
      const at = below(Math.min(body.length, pick(24, 60, Infinity)));
      body[at] ^= 1 << below(at < 12 ? 7 : 8);
    }
    const [file, frame] = [sealed(body), below(await main.countFrames(original))];
    const actual = await outcome(decode(file, { frame }));
    if (`${actual}`.includes("reads only contour")) continue;
    assert.deepEqual(actual, await outcome(main.decode(file, { frame })), `seed ${seed}`);
    counts[Array.isArray(actual) ? "maps" : "errors"]++;
  }
  assert.ok(counts.maps > 100 && counts.errors > 50, JSON.stringify(counts));
});

test("exact numbers of any form and type decode as in wasm, from any bytes", async () => {
  let decoded = 0;
  for (let seed = 1; seed <= 400; seed++) {
    const { below, pick } = seeded(seed);
    const noise = (length) => Array.from({ length }, () => below(256));
    const size = () => (1 + below(999)) * 2 ** pick(-160, -34, -24, -9, 0, 6, 44, 54, 120, 900);
    const quantisation = [2 + below(9), ...f64(pick(0, size(), -size())), ...f64(size())];
    const header = [8, 0xe0, 1 + below(4), 1 + below(4), 0, 0, pick(3, 255), pick(0, 255), ...quantisation];
    const stored = pick([], [], [below(70), ...number(BigInt(below(2 ** 30)) << BigInt(below(35)))]);
    const block = [below(4) + (stored.length && 4), pick(0, below(64)), ...stored, ...noise(below(40))];
    const file = sealed([0xd1, 0xab, 1, ...header, block.length, ...block, 129, ...noise(9)]);
    const actual = await outcome(decode(file));
    assert.deepEqual(actual, await outcome(main.decode(file)), `seed ${seed}`);
    decoded += Array.isArray(actual);
  }
  assert.ok(decoded > 200, `only ${decoded} decoded`);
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
  await assert.rejects(decode("depth.dlab"), /Uint8Array/);
  await assert.rejects(decode(golden("platelet.dlab")), {
    name: "LeftOutError",
    message: /platelet.*"depthlab"/,
  });
  assert.equal(await countFrames(golden("platelet.dlab")), 1);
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
  assert.equal((await withPhoto(1))[0].jpeg, undefined);
  await assert.rejects(withPhoto(2), /a photo is in a format/);
});

test("real maps decode as in wasm", {
  skip: !existsSync(SHARED) && "../shared/data is not there",
}, async () => {
  for (const [target, ...paths] of [
    [{ quality: 70 }, "middlebury/teddy/disp2.png"],
    ["lossless", "middlebury/Art/disp1.png"],
    [{ quality: 50 }, "wild/jpeg_depth/mango-depth.jpg"],
    [{ maxError: 10 }, "sensor/redwood/depth/00000.png", "sensor/redwood/depth/00001.png"],
  ]) {
    const files = paths.map((path) => [path.split("/").at(-1), readFileSync(join(SHARED, path))]);
    await assertSameFrames((await main.encode(Object.fromEntries(files), { target })).bytes, paths[0]);
  }
});
