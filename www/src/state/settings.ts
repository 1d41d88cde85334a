// What a link restores, and its text form. Links come from strangers, so nothing read is trusted.
import type { Catalogue, CodecInfo, Coding, Parameter, Point, Pose, Range } from "../model";

export const MODES = ["view", "decoded", "original"] as const;
export type Mode = (typeof MODES)[number];

export interface Settings {
  /** The built-in scene's name. Without one, the scene is the user's own or came in a link. */
  sample: string | undefined;
  /** Whether near and far are the other way round from how the scene was read. */
  swapped: boolean;
  coding: Coding;
  pose: Pose;
  /** What the stage shows. */
  mode: Mode;
  /** The name of one of the codec's overlays. */
  overlay: string | undefined;
  /** What an overlay about one block shows. */
  point: Point;
  /** Which frame of a sequence is shown, from 0. */
  frame: number;
}

export const MAX_ERROR: Range = { min: 0, max: 65535 };
export const BPP: Range = { min: 0.01, max: 4 };
const DEFAULT_BPP = 0.1;
/** How depth is first estimated from photos. With this codec chosen, the size covers the photo too. */
export const ESTIMATING: Coding = { codec: "wavelet", bpp: 1, tune: "depth", parameters: {} };

export const POSE_RANGES: Record<keyof Pose, Range> = {
  x: { min: -16, max: 16 },
  y: { min: -1, max: 1 },
  z: { min: -1, max: 1 },
  strength: { min: 0, max: 3 },
  focus: { min: 0, max: 1 },
};
export const DEFAULT_POSE: Pose = { x: 0.5, y: 0, z: 0, strength: 1, focus: 0.5 };
const POSE_KEYS = Object.keys(POSE_RANGES) as (keyof Pose)[];

export function clamp(value: number, { min, max }: Range): number {
  return Math.min(max, Math.max(min, value));
}

export function defaultSettings({ codecs, samples }: Catalogue): Settings {
  const coding: Coding = { codec: codecs[0].name, bpp: DEFAULT_BPP, tune: "depth", parameters: {} };
  return {
    sample: samples[0].name,
    swapped: false,
    coding,
    pose: DEFAULT_POSE,
    mode: "view",
    overlay: undefined,
    point: { across: 0.5, down: 0.5 },
    frame: 0,
  };
}

export function findCodec({ codecs }: Catalogue, name: string | null): CodecInfo {
  return codecs.find((codec) => codec.name === name) ?? codecs[0];
}

/** `coding` for another codec: the same aim if it can, and default parameters. */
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

export function toText({ sample, swapped, coding, pose, mode, overlay, point, frame }: Settings): string {
  const text = new URLSearchParams({ codec: coding.codec, bpp: `${coding.bpp}` });
  if (sample) text.set("scene", sample);
  if (swapped) text.set("swap", "1");
  if (coding.exact) text.set("error", coding.exact === "lossless" ? "none" : `${coding.exact.maxError}`);
  if (coding.tune !== "depth") text.set("tune", coding.tune);
  for (const [key, value] of Object.entries(coding.parameters)) text.set(`set.${key}`, value);
  for (const key of POSE_KEYS) text.set(key, `${Number(pose[key].toFixed(4))}`);
  if (mode !== "view") text.set("show", mode);
  if (overlay) text.set("overlay", overlay);
  if (overlay) text.set("point", `${point.across.toFixed(4)},${point.down.toFixed(4)}`);
  if (frame > 0) text.set("frame", `${frame}`);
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
  const maxError = readNumber(text, MAX_ERROR, Number.NaN);
  return Number.isNaN(maxError) ? undefined : { maxError };
}

function readCoding(text: URLSearchParams, codec: CodecInfo): Coding {
  const bpp = readNumber(text.get("bpp"), BPP, DEFAULT_BPP);
  const tune = text.get("tune") === "view" ? "view" : "depth";
  const exact = readExact(text.get("error"));
  const coding = withCodec({ codec: codec.name, bpp, exact, tune, parameters: {} }, codec);
  for (const parameter of codec.parameters) {
    const value = text.get(`set.${parameter.key}`);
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
    throw new Error(`This link asks for a ${key} that this release lacks. Reload the page to update it`);
  };
  const codec = findCodec(catalogue, known("codec", catalogue.codecs) ?? null);
  const pose = { ...DEFAULT_POSE };
  for (const key of POSE_KEYS) pose[key] = readNumber(text.get(key), POSE_RANGES[key], pose[key]);
  const share = (at: number) =>
    readNumber(text.get("point")?.split(",")[at] ?? null, { min: 0, max: 1 }, 0.5);
  return {
    point: { across: share(0), down: share(1) },
    frame: Math.round(readNumber(text.get("frame"), { min: 0, max: 1e5 }, 0)),
    sample: known("scene", catalogue.samples),
    swapped: text.get("swap") === "1",
    coding: readCoding(text, codec),
    pose,
    mode: MODES.find((mode) => mode === text.get("show")) ?? "view",
    overlay: codec.overlays.find(({ name }) => name === text.get("overlay"))?.name,
  };
}
