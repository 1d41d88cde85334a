// The jobs that make files to keep or to send.
import type { Frames, Pose, SceneData } from "../model";
import { core, madeFrom, withFreed } from "./runtime";

/** Keeps the renderer well within wasm's memory. */
const VIEW_PIXELS = 8_000_000;
/** An animated PNG is lossless, so 30 pictures of this size already take about 10 MB. */
const ANIMATION_PIXELS = 200_000;
const PREVIEW_PIXELS = 1_000_000;
const KEPT_PHOTO = { quality: 92, pixels: 16_000_000 };

export const exportJobs = {
  isDlab: (file: Uint8Array) => core.isCoded(file),

  depthFile: (frame: SceneData, extension: string) =>
    madeFrom([frame], (scene) => scene.depthFile(extension)),

  viewFile: (frame: SceneData, pose: Pose) => madeFrom([frame], (scene) => scene.viewFile(pose, VIEW_PIXELS)),

  preview: (frame: SceneData, pose: Pose): ImageData =>
    madeFrom([frame], (scene) =>
      withFreed(new core.Renderer(scene, PREVIEW_PIXELS), (view) => view.render(pose)),
    ),

  animationFile: (frames: Frames, pose: Pose) =>
    madeFrom(frames, (scene) => scene.animationFile(pose, ANIMATION_PIXELS)),

  sceneFile: (frames: Frames, file: Uint8Array) =>
    madeFrom(frames, (scene) => scene.addPhotosTo(file, KEPT_PHOTO.quality, KEPT_PHOTO.pixels)),

  /** Photos and depth in at most `bytes`. `depth` is the coded depth, which stays as it is if it can. */
  fit: (frames: Frames, shown: number, depth: Uint8Array, bytes: number) =>
    madeFrom(frames, (scene) =>
      withFreed(scene.fit(shown, core.isCoded(depth) ? depth : undefined, bytes), ({ file, notices }) => {
        return { file, notices, codec: core.codecOf(file), depthBytes: core.withoutPhotos(file).length };
      }),
    ),
};
