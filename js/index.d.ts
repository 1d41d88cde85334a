/** Four bytes a pixel, top row first. */
export interface Picture {
  width: number;
  height: number;
  rgba: Uint8Array;
}

export type Meaning =
  | { kind: "disparity"; pixelsPerUnit: number }
  | { kind: "relative"; near: "bright" | "dark" }
  | { kind: "metric"; metresPerUnit: number; baseline: number };

export interface DepthMap {
  width: number;
  height: number;
  /** In the map's own units, top row first. NaN where there is no data. */
  values: Float64Array;
  meaning: Meaning;
  /** Where its camera stands: 0 is the left or only one, 1 the right. */
  position: number;
  photo?: Picture;
}

export interface EncodeOptions {
  /** `contour` unless another is named. */
  codec?:
    | "contour"
    | "platelet"
    | "sparse-jpeg"
    | "wavelet"
    | "fourier-cs"
    | "graph-cs"
    | "jpeg"
    | "jpeg2000";
  /** The size or quality of the depth. Quality runs from 0 to 100, and is 60 by default. */
  target?: { bpp: number } | { bytes: number } | { quality: number } | { maxError: number } | "lossless";
  tune?: "depth" | "view";
  /** The codec's own parameters. */
  settings?: Record<string, string | number>;
  /** The JPEG quality of the photos, which come on top of the target. 0 leaves them out. The default is 90. */
  photoQuality?: number;
  /** What is known about the depth. The rest is guessed. */
  hints?: {
    kind?: Meaning["kind"];
    near?: "bright" | "dark";
    noData?: "none" | { value: number };
    disparityScale?: number;
    unitsPerMetre?: number;
    fit?: "stretch" | "crop";
  };
}

/** Makes a `.dlab` file of one depth file, or of a scene's files by name. */
export function encode(
  input: Uint8Array | Record<string, Uint8Array>,
  options?: EncodeOptions,
): Promise<{ bytes: Uint8Array; notices: string[] }>;

/** The depth maps of one frame of a `.dlab` file, from left to right. */
export function decode(file: Uint8Array, options?: { frame?: number }): Promise<DepthMap[]>;

/** The first frame of a `.dlab` file, from `x` baselines to the right, `y` up and `z` (up to 1) forward. */
export function render(
  file: Uint8Array,
  pose?: { x?: number; y?: number; z?: number; strength?: number; focus?: number },
): Promise<Picture>;
