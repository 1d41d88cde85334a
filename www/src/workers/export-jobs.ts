// The jobs that make files to keep or to send.
import type { Frames, Pose, SceneData } from "../model";
import { fileAndNotices, type Listener, withListener } from "./calls";
import { core, madeFrom, withFreed } from "./runtime";

/** Keeps the renderer well within wasm's memory. */
const VIEW_PIXELS = 8_000_000;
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

  exportFile: (frame: SceneData, extension: string, name: string) =>
    madeFrom([frame], (scene) => scene.exportFile(extension, name)),

  sceneFile: (frames: Frames, file: Uint8Array) =>
    madeFrom(frames, (scene) => scene.addPhotosTo(file, KEPT_PHOTO.quality, KEPT_PHOTO.pixels)),

  /** Photos and depth in at most `bytes`. `depth` is the coded depth, which stays as it is if it can. */
  fit(frames: Frames, shown: number, depth: Uint8Array, bytes: number, progress: Listener<number>) {
    const coded = depth.length > 0 && core.isCoded(depth) ? depth : undefined;
    const { file, notices } = withFreed(core.Scene.fromData(frames), (scene) =>
      fileAndNotices(withListener(progress, (report) => scene.fit(shown, coded, bytes, report))),
    );
    return { file, notices, codec: core.codecOf(file), depthBytes: core.withoutPhotos(file).length };
  },
};
