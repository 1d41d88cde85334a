// What a video shows: how the camera moves, for how long and how large. Every motion ends where it began.
import type { Pose, Range } from "../model";

/** How far the camera swings to each side and up, in baselines, and how far it pushes in. */
export const SWING = { x: 0.45, y: 0.25, z: 0.7 };
/** A longer video repeats its motion about this often. */
const PERIOD_SECONDS = 8;

const thereAndBack = (angle: number) => (1 - Math.cos(angle)) / 2;

type Move = (pose: Pose, angle: number, cameras: Range) => Partial<Pose>;

export const MOTIONS = {
  Sway: ({ x }, angle) => ({ x: x + SWING.x * Math.sin(angle) }),
  Circle: ({ x, y }, angle) => ({ x: x + SWING.x * Math.sin(angle), y: y + SWING.y * Math.cos(angle) }),
  "Push in": ({ z }, angle) => ({ z: z + SWING.z * thereAndBack(angle) }),
  "Along the cameras": (_, angle, { min, max }) => ({ x: min + (max - min) * thereAndBack(angle) }),
} satisfies Record<string, Move>;

export interface Shot {
  isGif: boolean;
  motion: keyof typeof MOTIONS;
  seconds: number;
  /** The shorter side, unless the picture is wider than 16:9. */
  lines: number;
  pose: Pose;
  /** The positions of the outer cameras. */
  cameras: Range;
}

/** Takes each picture from its canvas. */
export interface Writer {
  add(index: number): Promise<void>;
  finish(): Promise<Blob>;
}

/** The pose after a `share` of the video. */
export function poseAt({ motion, seconds, pose, cameras }: Shot, share: number): Pose {
  const angle = 2 * Math.PI * share * Math.max(1, Math.round(seconds / PERIOD_SECONDS));
  return { ...pose, ...MOTIONS[motion](pose, angle, cameras) };
}

/** Video codecs want even sides. */
export function frameSize({ lines }: Shot, width: number, height: number): [number, number] {
  const scale = Math.min(lines / Math.min(width, height), (16 * lines) / 9 / Math.max(width, height));
  const even = (side: number) => 2 * Math.max(1, Math.round((side * scale) / 2));
  return [even(width), even(height)];
}
