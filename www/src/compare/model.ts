// The plain data of a comparison: see `lab::Comparison`.
import type { Coding, Score } from "../model";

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
