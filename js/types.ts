/** Four bytes a pixel, top row first. */
export interface Picture {
  width: number;
  height: number;
  rgba: Uint8Array;
}

/** What a map's values stand for. */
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
}

/** The content of a file. */
export type Bytes = Uint8Array | ArrayBuffer;

/** A depth map in memory, top row first. */
export interface Samples {
  width: number;
  height: number;
  values: Uint8Array | Uint16Array | Float32Array | Float64Array;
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
  /** Whether the bits go to the least error in depth, the default, or in rendered views. */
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

export interface Pose {
  /** Baselines to the right: 0 is the left or only camera, 1 the right. */
  x?: number;
  /** Baselines up. */
  y?: number;
  /** Into the scene. 1 is a long way. */
  z?: number;
  /** Exaggerates the depth above 1, and flattens it below. */
  strength?: number;
  /** The plane that stays still, from 0 (far) to 1 (near). */
  focus?: number;
}
