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

/** A file's content, whole or in pieces: a `ReadableStream`, a Node stream, a list. */
export type ByteStream =
  | Bytes
  | Iterable<Bytes>
  | AsyncIterable<Bytes>
  | { getReader(): { read(): Promise<{ done: boolean; value?: Bytes }>; cancel(): Promise<void> } };

/** One frame of a recording. */
export interface Frame<Decoded extends DepthMap = DepthMap> {
  /** Its number, from 0. */
  index: number;
  /** When it was taken, in seconds, if the file says. */
  time?: number;
  /** From left to right. */
  maps: Decoded[];
}

/** Tighter limits than the package's own. Over them, an error is named `TooLargeError` or `MemoryError`. */
export interface Limits {
  /** The most pixels in one map or photo, up to 64 million. */
  maxPixels?: number;
  /** The most bytes for reading one picture or decoding one frame, as estimated from its header. */
  maxMemory?: number;
}

export interface DecodeOptions {
  /** Which frame, from 0. */
  frame?: number;
  limits?: Limits;
}

export interface StreamOptions {
  /** Of a recording that is cut off or damaged, gives the whole frames before that, then a notice and no error. */
  recover?: boolean;
  /** Hears that notice, which otherwise goes to the console. */
  onNotice?: (notice: string) => void;
  limits?: Limits;
}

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
  /** The size or quality of the depth. Quality runs from 0 to 100, and is 60 by default. A relative error of 0.01 is 1 %. */
  target?:
    | { bpp: number }
    | { bytes: number }
    | { quality: number }
    | { maxError: number }
    | { maxRelativeError: number }
    | "lossless";
  /** Whether the bits go to the least error in depth, the default, or in rendered views. */
  tune?: "depth" | "view";
  /** The codec's own parameters. */
  settings?: Record<string, string | number>;
  /** The JPEG quality of the photos, which come on top of the target. 0 leaves them out. The default is 90. */
  photoQuality?: number;
  /** In a sequence, every frame whose number is a multiple of this decodes without those before. */
  keyInterval?: number;
  /** What to refuse of the input. */
  limits?: Limits;
  /** What is known about the depth. The rest is guessed. */
  hints?: {
    kind?: Meaning["kind"];
    near?: "bright" | "dark";
    noData?: "none" | { value: number };
    disparityScale?: number;
    unitsPerMetre?: number;
    fit?: "stretch" | "crop";
    /** Which array of an `.npz`, channel or layer of an EXR, or band of a TIFF is the depth. */
    part?: string;
    /** The size of a file without a header. */
    size?: [width: number, height: number];
    /** How such a file stores its samples: `u16`, `f32` and so on, or as FFmpeg names it, such as `yuv420p`. */
    pixelFormat?: string;
    /** The nearest and the farthest depth of a rig whose maps run between the two. */
    depthRange?: [near: number, far: number];
    /** Whether to use the poses of a calibration. By default they are, but for a recording of over 16 frames. */
    poses?: boolean;
  };
}

/** One frame of nerfstudio's `transforms.json`. The matrix is from the camera to the world: x right, y up, z back. */
export interface Camera {
  w: number;
  h: number;
  fl_x: number;
  fl_y: number;
  cx: number;
  cy: number;
  transform_matrix: number[][];
}

export interface Pose {
  /** A camera of the scene's calibration by its name, or any other. It takes the place of the rest, and has its own size. */
  camera?: string | Camera;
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
