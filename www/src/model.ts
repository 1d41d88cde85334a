// The plain data that passes between the page, its workers and the core (src/wasm).
import type { Meaning } from "../../js/types";

export type { Meaning };

export interface Range {
  min: number;
  max: number;
}

export function clamp(value: number, { min, max }: Range): number {
  return Math.min(max, Math.max(min, value));
}

export interface Parameter {
  key: string;
  label: string;
  help: string;
  values:
    | ({ kind: "real" | "whole"; default: number } & Range)
    | { kind: "seed"; default: number }
    | { kind: "choice"; words: [string, ...string[]] };
}

export interface Overlay {
  name: string;
  label: string;
  help: string;
  /** A layer is drawn over the decoded depth. The others stand alone. */
  kind: "layer" | "picture" | "detail";
}

/** A codec's description of itself. */
export interface CodecInfo {
  name: string;
  title: string;
  summary: string;
  howItWorks: string;
  citation?: string;
  parameters: Parameter[];
  /** The defaults that differ where a paper's codec runs as published. */
  paperDefaults?: [key: string, value: number][];
  overlays: Overlay[];
  tunesForView: boolean;
  /** Whether it offers lossless coding and an error bound. */
  exact: boolean;
}

export interface Sample {
  name: string;
  title: string;
}

/** Each list has its default first. */
export interface Catalogue {
  codecs: [CodecInfo, ...CodecInfo[]];
  samples: [Sample, ...Sample[]];
}

export const BPP: Range = { min: 0.01, max: 4 };

/** How to code a scene. */
export interface Coding {
  codec: string;
  /** The most bits for each pixel of depth. */
  bpp: number;
  /** If set, the target in place of `bpp`. The error is in the map's own units, or a share of each value. */
  exact?: "lossless" | { maxError: number } | { maxRelativeError: number };
  tune: "depth" | "view";
  /** Those that the user has set. */
  parameters: Record<string, string>;
}

/** The virtual camera: see `render::Pose`. */
export interface Pose {
  x: number;
  y: number;
  z: number;
  strength: number;
  focus: number;
}

export type Near = "bright" | "dark";

/** See `depth::MapInfo`. */
export interface MapInfo {
  width: number;
  height: number;
  bits: number;
  span: [lowest: number, highest: number];
  meaning: Meaning;
  /** Set if the samples stand for numbers of another type. */
  quantisation?: { offset: number; step: number };
  noData?: number;
}

/** What the user knows about their files: see `import::Hints`. What is left out is guessed. */
export interface Hints {
  kind?: Meaning["kind"];
  near?: Near;
  noData?: "none" | { value: number };
  unitsPerMetre?: number;
  /** In pixels of the depth map. */
  focal?: number;
  fit?: "stretch" | "crop";
  part?: string;
  maxPixels?: number;
  depthRange?: readonly [near: number, far: number];
  poses?: boolean;
  /** Of a `.dlab` recording that was cut off, take the whole frames. */
  recover?: boolean;
}

/** The parts of a scene that the page looks at. See `src/wasm/transfer.rs` for the rest. */
export interface SceneData {
  views: {
    camera: { position: number };
    photo?: { width: number; height: number };
    depth?: { info: MapInfo; samples: Uint16Array; missing: Uint8Array; exact: Float64Array };
  }[];
  /** Its calibration, as a file holds it. */
  cameras?: Uint8Array;
}

/** A still scene is one frame. */
export type Frames = [SceneData, ...SceneData[]];

export function mapsOf(frames: SceneData[]): MapInfo[] {
  return frames.flatMap(({ views }) => views).flatMap((view) => view.depth?.info ?? []);
}

export function depthPixels(frames: SceneData[]): number {
  return mapsOf(frames).reduce((sum, { width, height }) => sum + width * height, 0);
}

/** A point of a map, in fractions of its width and height. */
export interface Point {
  across: number;
  down: number;
}

/** A pixel of one of a scene's depth maps. */
export interface Spot {
  map: number;
  x: number;
  y: number;
}

/** How far a point cloud is turned, in degrees. */
export interface Orbit {
  yaw: number;
  pitch: number;
}

/** A way to draw a scene: see `src/wasm/viewer.rs`. */
export type Look =
  { kind: "view" | "anaglyph" | "pair" | "holes" | "viewError" | "depthError" } | ({ kind: "cloud" } & Orbit);

/** See `render::Reach`. */
export interface Reach {
  far: number;
  near: number;
}

/** A camera in a plan. It has a position if it lies on the path. */
export interface Mark {
  name: string;
  position?: number;
  at: [number, number];
  heading: [number, number];
}

/** See `render::Plan`. */
export interface Plan {
  cameras: Mark[];
  path: Mark[];
}

/** See `render::Legend`. */
export interface Legend {
  ends: [number, number];
  colours: number[][];
}

/** What a file is taken for. */
export interface Place {
  role: "depth" | "photo" | "calibration" | "unused";
  position: number;
  frame: number;
}

/** A scene as the page shows it. */
export interface Shown {
  frames: Frames;
  /** Each frame's first depth map in false colour. */
  pictures: ImageData[];
  /** Each frame's. */
  reaches?: Reach[];
  plan?: Plan;
  legends?: Record<"depth" | "depthError" | "viewError", Legend>;
  notices: string[];
}

/** Videos of depth and colour, which are read a frame at a time. */
export interface Film {
  files: { name: string; file: File }[];
  places: Place[];
  hints: Hints;
  /** Whether near and far are the other way round from how they are read. */
  swapped?: boolean;
  count: number;
  perSecond: number;
  /** How many frames are coded together, as one reel. */
  reelFrames: number;
}

/** PSNRs are in dB, and infinite where nothing differs. */
export interface Score {
  bpp: number;
  depthPsnr: number;
  maxError: number;
  /** For distances, the mean error as a share of the true value. */
  relativeError?: number;
  viewPsnr?: number;
  realPsnr?: number;
  viewSsim?: number;
  realSsim?: number;
}

/** A scene after coding: decoded depth with the original photos. */
export interface Coded extends Shown {
  coding: Coding;
  /** The `.dlab` file of the depth alone. */
  file: Uint8Array;
  /** The file with photos that the depth came in, if it came coded or was estimated. */
  whole?: Uint8Array;
  /** Unknown for depth that came coded or was estimated, since there is no original. */
  score?: Score;
  /** Of a film: how many frames the file has. Only one is at hand. */
  count?: number;
  /** In milliseconds, if it was coded here. */
  times?: { encode: number; decode: number };
}

export interface Trial {
  /** The bits per pixel asked for. */
  target: number;
  score: Score;
}

export interface Curve {
  codec: string;
  title: string;
  trials: Trial[];
  failure?: string;
}

/** See `lab::Comparison`. */
export interface Comparison {
  scene: string;
  on: Coding["tune"];
  anchor: string;
  curves: Curve[];
}

export interface Standing {
  rateDelta?: number;
  colour: string;
  /** An SVG path around the origin. */
  marker: string;
}

export interface Layout {
  width: number;
  height: number;
  bare: boolean;
}
