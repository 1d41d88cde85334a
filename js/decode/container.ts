// The `.dlab` file, as `docs/formats.md` specifies it.
import { Cursor } from "./bytes.js";
import { damaged } from "./error.js";
import { checkScene, checkSize, MAX_FRAMES, MAX_VIEWS } from "./limits.js";
import { readMapHeader } from "./map-header.js";
import type { CodedMap } from "./pipeline.js";

const VERSION = 1;
/** The byte after the version is the codec's number for a lone map, and this for anything more. */
const SCENE = 0;
const HAS_DEPTH = 1;
const HAS_PHOTO = 2;
const HAS_LENS = 4;
const JPEG = 0;
const JPEG_2000 = 1;
/** No real camera has a larger position, focal length or disparity offset. */
const MOST_IN_A_CAMERA = 1000;

/** A view that has depth. */
export interface CodedView {
  position: number;
  depth: CodedMap;
  jpeg?: Uint8Array;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function checksum(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc;
}

/** Checks `file`, and gives each frame's views that have depth. */
export function readFrames(file: Uint8Array): CodedView[][] {
  if (file[0] !== 0xd1 || file[1] !== 0xab) {
    throw new Error("this is not a .dlab file. `depthlab encode` makes one");
  }
  if (file.length < 4) throw damaged("the file ends in its header");
  const body = file.subarray(0, -4);
  const stored = file.subarray(-4).reduceRight((all, byte) => (all << 8) | byte, 0);
  if (checksum(body) !== stored) throw damaged("the file's checksum does not match");

  const cursor = new Cursor(body.subarray(2));
  const version = cursor.byte();
  if (version !== VERSION) {
    throw new Error(
      `the file is of version ${version}, and this release reads version ${VERSION}. Update depthlab`,
    );
  }
  if (cursor.rest()[0] !== SCENE) {
    return [[{ position: 0, depth: { ...readMapHeader(cursor), data: cursor.rest() } }]];
  }
  cursor.byte();
  const length = counted("frames", cursor.number(), MAX_FRAMES);
  const frames = Array.from({ length }, () => readFrame(cursor));
  if (cursor.rest().length > 0) throw damaged("bytes follow the last frame");
  return frames;
}

function counted(what: string, count: number, most: number): number {
  if (count >= 1 && count <= most) return count;
  throw damaged(`the file claims ${count} ${what}, where 1 to ${most} are allowed`);
}

function readFrame(cursor: Cursor): CodedView[] {
  const views: CodedView[] = [];
  let pixels = 0;
  for (let left = counted("views", cursor.byte(), MAX_VIEWS); left > 0; left--) {
    const flags = cursor.byte();
    const position = cursor.f32();
    const [focal, offset] = flags & HAS_LENS ? [cursor.f32(), cursor.f32()] : [0, 0];
    const isSound = [position, focal, offset].every((number) => Math.abs(number) <= MOST_IN_A_CAMERA);
    if (flags > (HAS_DEPTH | HAS_PHOTO | HAS_LENS) || !isSound || focal < 0) {
      throw damaged("a view's header makes no sense");
    }
    const depth = flags & HAS_DEPTH ? { ...readMapHeader(cursor), data: cursor.block() } : undefined;
    const photo = flags & HAS_PHOTO ? readPhoto(cursor) : undefined;
    pixels += (depth ? depth.info.width * depth.info.height : 0) + (photo?.pixels ?? 0);
    if (depth) views.push({ position, depth, jpeg: photo?.jpeg });
  }
  checkScene(pixels);
  if (views.length === 0) throw damaged("a frame holds no depth map");
  return views;
}

function readPhoto(cursor: Cursor): { pixels: number; jpeg?: Uint8Array } {
  const format = cursor.byte();
  if (format > JPEG_2000) throw new Error("a photo is in a format that this release lacks. Update depthlab");
  const [width, height] = [cursor.number(), cursor.number()];
  checkSize("the photo", width, height);
  const data = cursor.block();
  return { pixels: width * height, jpeg: format === JPEG ? data : undefined };
}
