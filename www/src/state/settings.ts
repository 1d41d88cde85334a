// What a link restores, and its text form. Links come from strangers, so nothing read is trusted.
import {
  BPP,
  type Catalogue,
  type CodecInfo,
  type Coding,
  clamp,
  type Orbit,
  type Parameter,
  type Point,
  type Pose,
  type Range,
} from "../model";

export const MODES = ["view", "depth", "depth-error", "view-error", "holes", "cloud"] as const;
export type Mode = (typeof MODES)[number];

export const STEREOS = ["anaglyph", "pair"] as const;

/** How much the picture is enlarged, and the point of it that is in the middle. */
export interface Zoom extends Point {
  scale: number;
}

export interface Settings {
  /** The built-in scene's name. Without one, the scene is the user's own or came in a link. */
  sample: string | undefined;
  /** Whether near and far are the other way round from how the scene was read. */
  swapped: boolean;
  /** The right side's. */
  coding: Coding;
  /** Whether the right side shows the original in place of what `coding` gives. */
  rightOriginal: boolean;
  /** Without one, the left side shows the original. */
  left: Coding | undefined;
  /** Whether the left side takes its size from the right. */
  locked: boolean;
  /** The fraction of the picture's width that the left side has. */
  divider: number;
  zoom: Zoom;
  orbit: Orbit;
  stereo: (typeof STEREOS)[number] | undefined;
  /** Whether the camera moves by itself. */
  sway: boolean;
  pose: Pose;
  /** What the stage shows. */
  mode: Mode;
  /** The name of one of the codec's overlays. */
  overlay: string | undefined;
  /** What an overlay about one block shows. */
  point: Point;
  /** Which frame of a sequence is shown, from 0. */
  frame: number;
  /** Whether the picture is shown without the lab. */
  alone: boolean;
  /** What the sender calls the picture. */
  title: string;
}

export const LONGEST_TITLE = 80;

export const MAX_ERROR: Range = { min: 0, max: 65535 };
export const DEFAULT_BPP = 0.1;
/** With this codec chosen for photos, it estimates their depth itself, and the size covers the photo too. */
export const ESTIMATOR = "wavelet";

export const POSE_RANGES: Record<keyof Pose, Range> = {
  x: { min: -16, max: 16 },
  y: { min: -1, max: 1 },
  z: { min: -1, max: 1 },
  strength: { min: 0, max: 3 },
  focus: { min: 0, max: 1 },
};
/** Links leave these values out, so they cannot change. */
export const DEFAULT_POSE: Pose = { x: 0.5, y: 0, z: 0, strength: 1, focus: 0.5 };
const POSE_KEYS = Object.keys(POSE_RANGES) as (keyof Pose)[];

export const FRACTION: Range = { min: 0, max: 1 };
export const SCALE: Range = { min: 1, max: 64 };
export const NO_ZOOM: Zoom = { scale: 1, across: 0.5, down: 0.5 };
export const ORBIT_RANGES: Record<keyof Orbit, Range> = {
  yaw: { min: -180, max: 180 },
  pitch: { min: -90, max: 90 },
};
const DEFAULT_ORBIT: Orbit = { yaw: 16, pitch: 8 };

/** `zoom`, moved so that the picture fills its box. */
export function bounded({ scale, across, down }: Zoom): Zoom {
  const range = { min: 0.5 / scale, max: 1 - 0.5 / scale };
  return { scale, across: clamp(across, range), down: clamp(down, range) };
}

function allowsMotion(): boolean {
  return !matchMedia("(prefers-reduced-motion: reduce)").matches;
}

export function defaultSettings({ codecs, samples }: Catalogue): Settings {
  const coding: Coding = { codec: codecs[0].name, bpp: DEFAULT_BPP, tune: "depth", parameters: {} };
  return {
    sample: samples[0].name,
    swapped: false,
    coding,
    rightOriginal: false,
    left: undefined,
    locked: true,
    divider: 0.5,
    zoom: NO_ZOOM,
    orbit: DEFAULT_ORBIT,
    stereo: undefined,
    sway: allowsMotion(),
    pose: DEFAULT_POSE,
    mode: "view",
    overlay: undefined,
    point: { across: 0.5, down: 0.5 },
    frame: 0,
    alone: false,
    title: "",
  };
}

export function findCodec({ codecs }: Catalogue, name: string | null): CodecInfo {
  return codecs.find((codec) => codec.name === name) ?? codecs[0];
}

/** `coding` for another codec: the same target if it can, and default parameters. */
export function withCodec({ bpp, exact, tune }: Coding, codec: CodecInfo): Coding {
  return {
    codec: codec.name,
    bpp,
    exact: codec.exact ? exact : undefined,
    tune: codec.tunesForView ? tune : "depth",
    parameters: {},
  };
}

export function numberRange(values: Exclude<Parameter["values"], { kind: "choice" }>): Range {
  return values.kind === "seed" ? { min: 0, max: 2 ** 32 - 1 } : values;
}

function writeCoding(text: URLSearchParams, prefix: string, coding: Coding): void {
  const set = (key: string, value: string | number) => text.set(prefix + key, `${value}`);
  set("codec", coding.codec);
  set("bpp", coding.bpp);
  if (coding.exact) set("error", coding.exact === "lossless" ? "none" : boundText(coding.exact));
  if (coding.tune !== "depth") set("tune", coding.tune);
  for (const [key, value] of Object.entries(coding.parameters)) set(`set.${key}`, value);
}

function writeStage(text: URLSearchParams, settings: Settings): void {
  const { left, locked, rightOriginal, divider, zoom, mode, orbit, stereo, sway } = settings;
  const list = (...values: number[]) => values.map((value) => Number(value.toFixed(4))).join();
  if (left) writeCoding(text, "left.", left);
  if (!locked) text.set("lock", "0");
  if (rightOriginal) text.set("right", "original");
  if (divider !== 0.5) text.set("divider", list(divider));
  if (zoom.scale > 1) text.set("zoom", list(zoom.scale, zoom.across, zoom.down));
  if (mode === "cloud") text.set("orbit", list(orbit.yaw, orbit.pitch));
  if (stereo) text.set("stereo", stereo);
  if (sway) text.set("sway", "1");
}

export function toText(settings: Settings): string {
  const { sample, swapped, coding, pose, mode, overlay, point, frame } = settings;
  const text = new URLSearchParams();
  writeCoding(text, "", coding);
  if (sample) text.set("scene", sample);
  if (swapped) text.set("swap", "1");
  writeStage(text, settings);
  for (const key of POSE_KEYS) text.set(key, `${Number(pose[key].toFixed(4))}`);
  if (mode !== "view") text.set("show", mode);
  if (overlay) text.set("overlay", overlay);
  if (overlay) text.set("point", `${point.across.toFixed(4)},${point.down.toFixed(4)}`);
  if (frame > 0) text.set("frame", `${frame}`);
  if (settings.alone) text.set("alone", "1");
  if (settings.title) text.set("title", settings.title);
  return text.toString();
}

function readNumber(text: string | null, range: Range, otherwise: number): number {
  const value = text?.trim() ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? clamp(value, range) : otherwise;
}

function readParameter(text: string, { values }: Parameter): string {
  if (values.kind === "choice") return values.words.includes(text) ? text : values.words[0];
  const value = readNumber(text, numberRange(values), values.default);
  return `${values.kind === "real" ? value : Math.round(value)}`;
}

function readExact(text: string | null): Coding["exact"] {
  if (text === "none") return "lossless";
  const isPercent = text?.endsWith("%") ?? false;
  const amount = readNumber(text?.replace(/%$/, "") ?? null, MAX_ERROR, Number.NaN);
  return Number.isNaN(amount) ? undefined : toBound(amount, isPercent);
}

type Bound = Exclude<Coding["exact"], "lossless" | undefined>;

export function toBound(amount: number, isPercent: boolean): Bound {
  return isPercent ? { maxRelativeError: Math.min(amount, 100) / 100 } : { maxError: amount };
}

export function fromBound(bound: Bound): [amount: number, isPercent: boolean] {
  return "maxError" in bound
    ? [bound.maxError, false]
    : [Number((100 * bound.maxRelativeError).toPrecision(12)), true];
}

function boundText(bound: Bound): string {
  const [amount, isPercent] = fromBound(bound);
  return isPercent ? `${amount}%` : `${amount}`;
}

function readCoding(text: URLSearchParams, prefix: string, codec: CodecInfo): Coding {
  const bpp = readNumber(text.get(`${prefix}bpp`), BPP, DEFAULT_BPP);
  const tune = text.get(`${prefix}tune`) === "view" ? "view" : "depth";
  const exact = readExact(text.get(`${prefix}error`));
  const coding = withCodec({ codec: codec.name, bpp, exact, tune, parameters: {} }, codec);
  for (const parameter of codec.parameters) {
    const value = text.get(`${prefix}set.${parameter.key}`);
    if (value !== null) coding.parameters[parameter.key] = readParameter(value, parameter);
  }
  return coding;
}

/** Numbers are brought into range and nonsense gives the default. An unknown scene or codec is an error. */
export function fromText(source: string, catalogue: Catalogue): Settings {
  const text = new URLSearchParams(source);
  const known = (key: string, names: { name: string }[]) => {
    const name = text.get(key) ?? undefined;
    if (name === undefined || names.some((other) => other.name === name)) return name;
    throw new Error(
      `This link asks for a ${key.replace("left.", "")} that this release lacks. Reload the page to update it`,
    );
  };
  const codec = findCodec(catalogue, known("codec", catalogue.codecs) ?? null);
  const pose = { ...DEFAULT_POSE };
  for (const key of POSE_KEYS) pose[key] = readNumber(text.get(key), POSE_RANGES[key], pose[key]);
  const left = known("left.codec", catalogue.codecs);
  const listed = (key: string, at: number, range: Range, otherwise: number) =>
    readNumber(text.get(key)?.split(",")[at] ?? null, range, otherwise);
  const alone = text.get("alone") === "1";
  const fraction = (key: string, at: number) => listed(key, at, FRACTION, 0.5);
  return {
    point: { across: fraction("point", 0), down: fraction("point", 1) },
    frame: Math.round(readNumber(text.get("frame"), { min: 0, max: 1e5 }, 0)),
    sample: known("scene", catalogue.samples),
    swapped: text.get("swap") === "1",
    coding: readCoding(text, "", codec),
    rightOriginal: text.get("right") === "original",
    left: left === undefined ? undefined : readCoding(text, "left.", findCodec(catalogue, left)),
    locked: text.get("lock") !== "0",
    divider: fraction("divider", 0),
    zoom: bounded({
      scale: listed("zoom", 0, SCALE, 1),
      across: fraction("zoom", 1),
      down: fraction("zoom", 2),
    }),
    orbit: {
      yaw: listed("orbit", 0, ORBIT_RANGES.yaw, DEFAULT_ORBIT.yaw),
      pitch: listed("orbit", 1, ORBIT_RANGES.pitch, DEFAULT_ORBIT.pitch),
    },
    stereo: STEREOS.find((stereo) => stereo === text.get("stereo")),
    sway: (text.get("sway") === "1" || alone) && allowsMotion(),
    alone,
    title: text.get("title")?.slice(0, LONGEST_TITLE) ?? "",
    pose,
    mode: MODES.find((mode) => mode === text.get("show")) ?? "view",
    overlay: codec.overlays.find(({ name }) => name === text.get("overlay"))?.name,
  };
}
