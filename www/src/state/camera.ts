// Where the virtual camera may go in a scene.
import type { Pose, Range, SceneData } from "../model";
import type { AppStore } from "./app";
import { DEFAULT_POSE } from "./settings";
import { followsCamera } from "./sides";

/** How far the slider goes past the outer cameras of a row, and to each side of a lone one, in baselines. */
const PAST_A_ROW = 0.5;
const PAST_ONE = 1;
/** The same for a rig, as a share of its path. */
const PAST_A_RIG = 0.2;

/** The positions of the cameras that are rendered from, left to right. */
export function cameraPositions(scene: SceneData | undefined): number[] {
  return scene?.views.filter((view) => view.depth).map((view) => view.camera.position) ?? [0, 1];
}

export function travel(scene: SceneData | undefined): Range {
  const positions = cameraPositions(scene);
  const past = positions.length === 1 ? PAST_ONE : scene?.cameras ? PAST_A_RIG : PAST_A_ROW;
  return { min: Math.min(...positions) - past, max: Math.max(...positions) + past };
}

/** The pose in which a scene is first seen: the middle of its travel. */
export function restingPose(scene: SceneData | undefined): Pose {
  const { min, max } = travel(scene);
  return { ...DEFAULT_POSE, x: (min + max) / 2 };
}

/** The user takes the camera over. If the picture would not show that, it goes back to one that does. */
export function moveCamera(store: AppStore, change: Partial<Pose>): void {
  const { pose, mode } = store.state;
  store.set({ pose: { ...pose, ...change }, sway: false, mode: followsCamera(mode) ? mode : "view" });
}
